#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/data_options.hpp"
#include "cli/replay_report.hpp"
#include "cli/tuning_options.hpp"

namespace belga::cli {
namespace {

struct ReplayArguments {
  TraceSource source;
  ReplayOptions options;
  std::filesystem::path per_request;
  bool json = false;
};

std::uint64_t parse_B(const std::string& given) try {
  return given == "max" ? largest_fitting_B : text::parse_count(given);
} catch (const Error&) {
  refuse(excerpt(given) + " is not a whole number, or max");
}

void set_memory(const std::string& given, ReplayOptions& options) {
  options.memory_bytes.reset();
  options.memory_share = parse_share(given);
  if (!options.memory_share) options.memory_bytes = text::parse_size(given);
}

void check_log_file(const ReplayArguments& a) {
  refuse_to_overwrite("--per-request", a.per_request, a.source, a.options.from);
  if (a.options.db == a.per_request) refuse("--db and --per-request name the same file");
}

Exit run_replay(const ReplayArguments& a) {
  ReplayOptions options = a.options;
  options.seed = a.source.how.seed;
  options.scratch_directory = a.source.options.scratch_directory;
  validate(options);
  if (!a.per_request.empty()) check_log_file(a);
  const trace::Trace trace = read_with_sizes(a.source);
  Progress progress("request");
  options.progress = progress.hook();
  options.warn = warn;
  RequestLog log(a.per_request);
  if (!a.per_request.empty()) options.on_request = std::bind_front(&RequestLog::add, &log);
  if (a.json) {
    options.on_result = [](const Figures& row) {
      print_json(row);
      flush_output();
    };
  }
  const std::vector<Figures> rows = replay(trace, options);
  if (!a.per_request.empty()) log.finish();
  if (!a.json) print_replay_table(rows);
  return Exit::success;
}

std::string describe_trees() {
  std::string text = "Trees:";
  for (lab::TreeInfo tree : lab::trees()) {
    tree.name.resize(16, ' ');
    text += "\n  " + tree.name + tree.summary;
  }
  return text + "\n\nExample:\n  belga gen zipf --keys 100000 --requests 200000 | belga replay -";
}

}  // namespace

void add_replay(Command& program) {
  const auto a = std::make_shared<ReplayArguments>();
  Command command =
      program.subcommand("replay", "Run a trace through trees or indexes and count the transfers");
  command.list("--tree", a->options.trees,
               "Trees of the paper's model, which only search; default belga,classic");
  command.list("--index", a->options.indexes,
               "Indexes of the store, which run the real operations: " + join(index_names));
  command.option("-B", "N|max",
                 "Most children per node; default 32, or what --page-size holds for every tree. "
                 "max: what it holds for each",
                 [a](const std::string& given) { a->options.B = parse_B(given); });
  command.size("--page-size", a->options.page_bytes,
               "Default: what a tree's node needs; 4K for indexes");
  command.count("--frames", a->options.frames, "Pages in the pool; default 256 for trees");
  command.option("--memory", "SIZE|N%",
                 "The same in bytes, or as a share of the data; default 64M for indexes",
                 [a](const std::string& given) { set_memory(given, a->options); });
  command.count("--keys", a->source.options.keys, "The keys are 1..N; default: those of the trace");
  command.fraction("--warmup", a->options.warmup,
                   "This share of the requests is not counted; default 0");
  command.choice<lab::Device>("--device", {"direct", "buffered", "memory"}, a->options.device,
                              "Default direct; the counts are the same on all three");
  command.choice<Paging>("--policy", {"lru", "opt"}, a->options.paging,
                         "opt: for trees, also count optimal offline paging; default lru");
  command.flag("--bounds", a->options.bounds,
               "For trees, also give model cost over the best lower bound");
  command.text("--per-request", "FILE", a->per_request, "Write each request's cost as CSV");
  command.flag("--json", a->json, "Print one JSON object for each structure");
  add_tuning_options(command, a->options);
  command.group("Indexes");
  add_data_options(command, a->options, a->source);
  command.text("--db", "PATH", a->options.db, "Keep the store of a single index there");
  command.flag("--sync", a->options.sync, "Commit each write durably");
  a->source.add_options(command);
  command.footer(describe_trees());
  command.on_run([a] { return run_replay(*a); });
}

}  // namespace belga::cli
