#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>
#include <system_error>

#include "belga/advice.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/value_sizes.hpp"

namespace belga::cli {
namespace {

struct AdviseArguments {
  TraceSource source;
  AdviceOptions options;
  std::filesystem::path page;
  bool json = false;
};

void print_paragraph(const std::string& paragraph) {
  constexpr std::size_t width = 80;
  std::istringstream words(paragraph);
  std::string line;
  for (std::string word; words >> word; line += word) {
    if (line.size() + word.size() >= width) print(std::exchange(line, "") + "\n");
    if (!line.empty()) line += ' ';
  }
  print(line + "\n");
}

void print_advice(const Advice& advice) {
  std::vector<std::vector<std::string>> table{{"memory bytes", "of the data"}};
  table[0].insert(table[0].end(), index_names.begin(), index_names.end());
  for (const Figures& figures : advice.points) {
    const Row point(figures);
    if (table.back().size() == table[0].size()) {
      table.push_back({with_commas(point.count("memory_bytes")),
                       fixed(100 * point.real("memory_share"), 0) + "%"});
    }
    table.back().push_back(fixed(point.real("io_per_request"), 3));
  }
  print_paragraph(advice.description);
  print("\nPage reads and writes per request:\n");
  print_table(table);
  print("\n");
  for (const std::string& sentence : advice.conclusions) print_paragraph(sentence);
}

// Finds what is wrong before a long run, and changes nothing.
void check_page_file(const AdviseArguments& a) {
  std::error_code ignored;
  if (std::filesystem::equivalent(a.page, a.source.path, ignored))
    refuse("--html would overwrite the trace");
  if (std::filesystem::is_directory(a.page, ignored))
    refuse("--html: " + a.page.string() + " is a directory");
  if (a.page.has_parent_path() && !std::filesystem::is_directory(a.page.parent_path(), ignored)) {
    refuse("--html: " + a.page.parent_path().string() + " is not a directory");
  }
}

void write_page(const std::filesystem::path& path, const std::string& page) {
  std::ofstream file(path, std::ios::binary);
  file << page;
  file.close();
  if (file) return;
  throw Error(ErrorCode::io,
              "cannot write " + path.string() + ": " + std::generic_category().message(errno));
}

Exit run_advise(AdviseArguments a) {
  Progress progress("request");
  a.options.scratch_directory = a.source.options.scratch_directory;
  a.options.progress = progress.hook();
  a.options.warn = warn;
  validate(a.options);
  check_page_file(a);
  const Advice advice = advise(read_with_sizes(a.source), a.options);
  if (a.json) {
    std::vector<std::string> points(advice.points.size());
    std::transform(advice.points.begin(), advice.points.end(), points.begin(), as_json);
    print(R"({"trace":)" + as_json(advice.trace) + R"(,"points":[)" + join(points, ",") +
          R"(],"advice":)" + as_json(advice.choice) + "}\n");
  } else {
    print_advice(advice);
  }
  if (!a.page.empty()) {
    const std::string name = std::filesystem::path(a.source.path).filename();
    write_page(a.page, advice_page(advice, name == "-" ? "standard input" : name));
  }
  return Exit::success;
}

}  // namespace

void add_advise(Command& program) {
  const auto a = std::make_shared<AdviseArguments>();
  Command command =
      program.subcommand("advise", "Say which index suits a trace, and how much memory it needs");
  command.text("--html", "FILE", a->page, "Also write one web page with the curves");
  command.flag("--json", a->json, "Print one JSON object");
  command.count("-j,--jobs", a->options.threads, "Replays at a time; default: one for each core");
  command.group("As for replay");
  command.count("--keys", a->source.options.keys, "The keys are 1..N; default: those of the trace");
  command.size("--page-size", a->options.page_bytes, "Default 4K");
  command.size("--value-size", a->options.value_bytes,
               "For values that the trace does not give; default 56");
  command.flag("--trace-sizes", a->source.how.sizes, "Use the value sizes that the trace gives");
  command.fraction("--warmup", a->options.warmup,
                   "This share of the requests is not counted; default 0");
  a->source.add_options(command);
  command.on_run([a] { return run_advise(*a); });
}

}  // namespace belga::cli
