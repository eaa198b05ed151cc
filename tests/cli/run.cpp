#include "cli/run.hpp"

#include <sys/wait.h>

#include <nlohmann/json.hpp>

namespace belga::test {

JsonLine::JsonLine(const std::string& line) {
  const nlohmann::json object = nlohmann::json::parse(line);
  for (const auto& field : object.items()) {
    if (field.value().is_number()) {
      numbers_[field.key()] = field.value();
    } else {
      texts_[field.key()] =
          field.value().is_string() ? field.value().get<std::string>() : field.value().dump();
    }
  }
}

Outcome CommandTest::run(const std::string& script) const {
  write_file(streams_ / "script", script);
  const std::string command = "cd '" + work_.path().string() +
                              "' && TMPDIR=$PWD PATH='" BELGA_PROGRAM_DIR "':$PATH " +
                              "bash -e -o pipefail '" + streams_ / "script" + "' </dev/null >'" +
                              streams_ / "out" + "' 2>'" + streams_ / "err" + "'";
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(streams_ / "out"),
          read_file(streams_ / "err")};
}

std::string CommandTest::output_of(const std::string& script) const {
  const Outcome outcome = run(script);
  EXPECT_EQ(outcome.status, 0) << script << "\n" << outcome.err;
  return outcome.out;
}

std::vector<JsonLine> CommandTest::json_of(const std::string& script) const {
  std::istringstream lines(output_of(script));
  std::vector<JsonLine> objects;
  for (std::string line; std::getline(lines, line);) objects.emplace_back(line);
  return objects;
}

void CommandTest::expect_error(const std::string& script, const std::string& words) const {
  const Outcome outcome = run(script);
  EXPECT_EQ(outcome.status, 2) << script << "\n" << outcome.err;
  EXPECT_EQ(outcome.out, "") << script;
  EXPECT_NE(outcome.err.find(words), std::string::npos) << script << "\n" << outcome.err;
  EXPECT_EQ(outcome.err.find('\n') + 1, outcome.err.size()) << script << "\n" << outcome.err;
}

}  // namespace belga::test
