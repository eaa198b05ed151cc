#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>
#include <system_error>

#include "belga/advice.hpp"
#include "cli/commands/commands.hpp"
#include "cli/data_options.hpp"

namespace belga::cli {
namespace {

struct AdviseArguments {
  TraceSource source;
  AdviceOptions options;
  std::vector<std::string> memory;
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
  for (const Figures& figures : advice.points) {
    const Row point(figures);
    const std::string memory = with_commas(point.count("memory_bytes"));
    if (table.back()[0] != memory)
      table.push_back({memory, fixed(100 * point.real("memory_share"), 0) + "%"});
    if (table.size() == 2) table[0].insert(table[0].end(), {point.word("name"), "reads", "writes"});
    for (const char* name : {"io_per_request", "reads_per_request", "writes_per_request"})
      table.back().push_back(fixed(point.real(name), 3));
  }
  print_paragraph(advice.description);
  print("\nWhat was assumed:\n");
  std::istringstream assumptions(Row(advice.choice).word("assumptions"));
  for (std::string line; std::getline(assumptions, line);)
    print_paragraph("- " + text::printable(line));
  print("\nPage transfers per request, and how many of them are reads and writes:\n");
  print_table(table);
  print("\n");
  for (const std::string& sentence : advice.conclusions) print_paragraph(sentence);
}

// Finds what is wrong before a long run, and changes nothing.
void check_page_file(const AdviseArguments& a) {
  std::error_code ignored;
  refuse_to_overwrite("--html", a.page, a.source, a.options.from);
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
  for (const std::string& size : a.memory) {
    const std::optional<double> share = parse_share(size);
    share ? a.options.memory_shares.push_back(*share)
          : a.options.memory_bytes.push_back(text::parse_size(size));
  }
  // The belga index is never advised, and takes longer than the other two together.
  if (!a.json && a.options.indexes.empty()) a.options.indexes = {"btree", "adaptive"};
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
  command.list(
      "--memory", a->memory,
      "The sizes to try, such as 64M,1G,10%; default: 1% of the data up to the whole store");
  command.option(
      "--target", "TRANSFERS", "Advise the least memory that takes so few per request",
      [a](const std::string& given) { a->options.target = text::parse_fraction(given); });
  command.list("--index", a->options.indexes, "Default btree,adaptive, and with --json belga too");
  command.text("--html", "FILE", a->page, "Also write one web page with the curves");
  command.flag("--json", a->json, "Print one JSON object");
  command.count("-j,--jobs", a->options.threads, "Replays at a time; default: one for each core");
  command.group("As for replay");
  command.count("--keys", a->source.options.keys, "The keys are 1..N; default: those of the trace");
  command.size("--page-size", a->options.page_bytes, "Default 4K");
  add_data_options(command, a->options, a->source);
  command.fraction("--warmup", a->options.warmup,
                   "This share of the requests is not counted; default 0");
  a->source.add_options(command);
  command.on_run([a] { return run_advise(*a); });
}

}  // namespace belga::cli
