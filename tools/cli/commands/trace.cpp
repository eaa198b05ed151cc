#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/trace_source.hpp"
#include "trace/formats/native.hpp"
#include "trace/summary.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

struct TraceArguments {
  TraceSource source;
  bool json = false;
  bool with_load = false;
};

Exit run_trace_info(const TraceArguments& arguments) {
  const trace::Trace trace = arguments.source.read();
  const trace::Summary summary = trace::summarise(trace);
  print_figures({{"requests", trace.requests()},
                 {"keys", summary.keys},
                 {"key_type", trace.numeric() ? "u64" : "text"},
                 {"gets", trace.count(trace::Op::get)},
                 {"puts", trace.count(trace::Op::put)},
                 {"dels", trace.count(trace::Op::del)},
                 {"scans", trace.count(trace::Op::scan)},
                 {"loaded_records", trace.count(trace::Op::load)},
                 {"keys_used_once", summary.keys_used_once},
                 {"top_1_percent_share", summary.top_1_percent_share},
                 {"top_10_percent_share", summary.top_10_percent_share},
                 {"zipf_exponent", summary.zipf_exponent},
                 {"sequential_share", summary.sequential_share},
                 {"repeat_share", summary.repeat_share}},
                arguments.json);
  return Exit::success;
}

Exit run_trace_convert(const TraceArguments& arguments) {
  const trace::Trace trace = arguments.source.read();
  trace::NativeWriter writer;
  std::string lines;
  const trace::Trace::Visit write = [&](std::span<const trace::Request> batch) {
    for (trace::Request request : batch) {
      if (request.op == trace::Op::load) request.op = trace::Op::put;
      writer.append(lines, request);
    }
    print_if_long(lines);
  };
  if (arguments.with_load) {
    trace.play_load(write);
  } else if (const std::uint64_t loaded = trace.count(trace::Op::load); loaded != 0) {
    tell("the load of " + trace::count_of(loaded, "record") + " is left out; see --with-load");
  }
  trace.play(write);
  print(lines);
  return Exit::success;
}

}  // namespace

void add_trace(Command& program) {
  const auto arguments = std::make_shared<TraceArguments>();
  Command command = program.subcommand("trace", "Describe or convert a trace");

  Command info = command.subcommand("info", "Count a trace's requests, keys, skew and locality");
  info.flag("--json", arguments->json, "Print one JSON object");
  arguments->source.add_options(info);
  info.on_run([arguments] { return run_trace_info(*arguments); });

  Command convert =
      command.subcommand("convert", "Write a trace to standard output in the native format");
  convert.flag("--with-load", arguments->with_load, "Start with a YCSB workload's load, as puts");
  arguments->source.add_options(convert);
  convert.on_run([arguments] { return run_trace_convert(*arguments); });
}

}  // namespace belga::cli
