#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/index_names.hpp"
#include "cli/replay/plan.hpp"
#include "cli/replay/report.hpp"
#include "cli/tuning_options.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

// Runs the structures of one command in turn, and reports on them.
class ReplaySession {
 public:
  ReplaySession(const ReplayArguments& arguments, std::uint64_t requests)
      : arguments_(arguments), requests_(requests) {
    if (!arguments.per_request.empty()) log_.emplace(arguments.per_request);
  }

  void run(const std::string& name, bool is_tree,
           const std::function<ReplayResult(const ReplaySettings&)>& replay) {
    {
      Progress progress(name, requests_, "request");
      progress.wait_for("building");
      ReplaySettings settings{.warmup = arguments_.warmup, .policy = arguments_.policy};
      settings.progress = [&](std::uint64_t done) { progress.show(done); };
      if (log_) {
        settings.per_request = [&](std::uint64_t place, const trace::Request& request,
                                   const Cost& cost) {
          log_->add(name, is_tree, place, request, cost);
        };
      }
      results_.push_back(replay(settings));
    }
    if (!arguments_.json) return;
    print_json(replay_figures(results_.back()));
    flush_output();
  }

  void finish() {
    if (log_) log_->finish();
    if (!arguments_.json) print_replay_table(results_);
  }

 private:
  const ReplayArguments& arguments_;
  std::uint64_t requests_;
  std::optional<RequestLog> log_;
  std::vector<ReplayResult> results_;
};

Exit run_replay(const ReplayArguments& arguments) {
  const ReplayPlan plan = plan_replay(arguments);
  const trace::Trace trace = arguments.source.read();
  const trace::Ranks ranks(trace);
  check_plan(plan, ranks);
  if (arguments.source.how.sizes && !trace.largest_value_size()) {
    tell("the trace gives no value sizes, so --value-size applies");
  }
  ReplaySession session(arguments, trace.requests());
  for (const TreeSetup& tree : plan.trees) {
    session.run(tree.name, true, [&](const ReplaySettings& settings) {
      return replay_tree(tree.name, tree.options, ranks, settings);
    });
  }
  for (const IndexSetup& setup : plan.indexes) {
    session.run(
        index_names[static_cast<std::size_t>(setup.options.index)], false,
        [&](const ReplaySettings& settings) { return replay_index(setup, ranks, settings); });
  }
  session.finish();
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
  command.list("--tree", a->trees,
               "Trees of the paper's model, which only search; default belga,classic");
  command.list("--index", a->indexes,
               "Indexes of the store, which run the real operations: " + trace::join(index_names));
  command.option("-B", "N|max",
                 "Most children per node; default 32, or what --page-size holds for every tree. "
                 "max: what it holds for each",
                 [a](const std::string& given) { a->B = parse_B(given); });
  command.size("--page-size", a->page_bytes, "Default: what a tree's node needs; 4K for indexes");
  command.count("--frames", a->frames, "Pages in the pool; default 256 for trees");
  command.size("--memory", a->memory_bytes, "The same in bytes; default 64M for indexes");
  command.count("--keys", a->source.options.keys, "The keys are 1..N; default: those of the trace");
  command.fraction("--warmup", a->warmup, "This share of the requests is not counted; default 0");
  command.choice<lab::Device>("--device", device_names, a->device,
                              "Default direct; the counts are the same on all three");
  command.choice<Policy>("--policy", {"lru", "opt"}, a->policy,
                         "opt: for trees, also count optimal offline paging; default lru");
  command.text("--per-request", "FILE", a->per_request, "Write each request's cost as CSV");
  command.flag("--json", a->json, "Print one JSON object for each structure");
  add_tuning_options(command, a->tuning);
  command.group("Indexes");
  command.size("--value-size", a->value_bytes,
               "For values that the trace does not give; default 56");
  command.flag("--trace-sizes", a->source.how.sizes, "Use the value sizes that the trace gives");
  command.text("--db", "PATH", a->db, "Keep the store of a single index there");
  command.flag("--sync", a->sync, "Commit each write durably");
  a->source.add_options(command);
  command.footer(describe_trees());
  command.on_run([a] { return run_replay(*a); });
}

}  // namespace belga::cli
