#include <memory>

#include "belga/trace.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"

namespace belga::cli {
namespace {

Exit run_gen(const trace::Workload& workload) {
  trace::NativeWriter writer;
  std::string lines;
  trace::generate(workload, [&](std::span<const trace::Request> batch) {
    for (const trace::Request& request : batch) writer.append(lines, request);
    print_if_long(lines);
  });
  print(lines);
  return Exit::success;
}

std::string describe_kinds() {
  std::string text = "Kinds:";
  for (trace::WorkloadKind kind : trace::workload_kinds()) {
    kind.name.resize(14, ' ');
    text += "\n  " + kind.name + kind.summary;
  }
  return text;
}

}  // namespace

void add_gen(Command& program) {
  const auto w = std::make_shared<trace::Workload>();
  Command command = program.subcommand("gen", "Write a generated trace to standard output");
  command.text("KIND", "", w->kind, "One of the kinds below");
  command.count("--keys", w->keys, "The keys are 1..N");
  command.count("--requests", w->requests, "The length of the trace");
  command.count("--seed", w->seed, "The same seed gives the same trace; default 1");
  command.fraction("--puts", w->put_share, "The share of requests that are puts; default 0");
  command.group("Shaping a kind");
  command.fraction("--theta", w->theta, "zipf, zipf-dense: the exponent; default 0.99");
  command.count("--hot-keys", w->hot_keys,
                "hotset, shifting: default N/40; working-set: default the square root of N");
  command.fraction("--hot-share", w->hot_share, "hotset, shifting: default 0.95");
  command.count("--phases", w->phases, "shifting: the number of hot sets; default 4");
  command.count("--repeats", w->repeats,
                "repeat: requests per key; working-set: requests per new key; default 100");
  command.count("--step", w->step, "finger: the longest step; default 8");
  command.require("--keys");
  command.require("--requests");
  command.footer(describe_kinds());
  command.on_run([w] { return run_gen(*w); });
}

}  // namespace belga::cli
