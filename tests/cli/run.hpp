// The tests of the command run the real program, as a user's shell would.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace belga::test {

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

// One line of --json. An absent field throws.
class JsonLine {
 public:
  explicit JsonLine(const std::string& line);

  double operator[](const std::string& name) const { return numbers_.at(name); }
  const std::string& text(const std::string& name) const { return texts_.at(name); }
  bool has(const std::string& name) const {
    return numbers_.contains(name) || texts_.contains(name);
  }

 private:
  std::map<std::string, double> numbers_;
  std::map<std::string, std::string> texts_;
};

// Matches a web page that has the browser refuse to load anything for it.
inline auto forbids_loading() {
  return testing::ContainsRegex(
      R"(<meta http-equiv="Content-Security-Policy"\s+content="default-src 'none';)");
}

// Runs bash in a fresh directory, which is also $TMPDIR, with the built `belga` first on the path.
class CommandTest : public testing::Test {
 protected:
  Outcome run(const std::string& script) const;
  std::string output_of(const std::string& script) const;  // Expects success.
  std::vector<JsonLine> json_of(const std::string& script) const;
  // Expects status 2, no output, and one line of errors that holds the words.
  void expect_error(const std::string& script, const std::string& words) const;

  void write(const std::string& name, const std::string& bytes) const {
    write_file(work_ / name, bytes);
  }
  std::string read(const std::string& name) const { return read_file(work_ / name); }
  std::string files() const { return output_of("ls -A | xargs"); }

 private:
  TempDir work_;
  TempDir streams_;
};

}  // namespace belga::test
