#include <memory>

#include "belga/experiment.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"

namespace belga::cli {
namespace {

struct ExperimentArguments {
  std::string name;
  std::filesystem::path out;
  ExperimentOptions options;
};

void parse_shard(const std::string& given, ExperimentOptions& options) {
  const std::size_t slash = given.find('/');
  if (slash == std::string::npos) refuse(excerpt(given) + " is not I/N, such as 3/8");
  options.shard = text::parse_count(given.substr(0, slash));
  options.shards = text::parse_count(given.substr(slash + 1));
  if (options.shards == 0) refuse("the number of shards must be at least 1");
}

Exit run_experiment_command(ExperimentArguments a) {
  Progress runs("run");
  Progress reading("request");
  a.options.progress = [&](std::string_view step, std::uint64_t done, std::uint64_t total) {
    (step == "experiment" ? runs : reading).show(step, done, total);
  };
  a.options.warn = warn;
  a.options.note = tell;
  for (const std::filesystem::path& file : run_experiment(a.name, a.out, a.options)) {
    print(text::printable(file.string()) + "\n");
  }
  return Exit::success;
}

std::string describe_experiments() {
  std::string text = "Experiments:\n  paper          All of the following";
  for (ExperimentInfo& study : experiments()) {
    study.name.resize(15, ' ');
    text += "\n  " + study.name + study.title;
  }
  return text + R"(

A file is a sweep in JSON, which runs every combination:
  {"trees": ["classic", "belga-wide"], "page_size": 512, "B": "max",
   "frames": [4, 64, 1024], "keys": 100000, "requests": 200000, "seeds": [1, 2, 3],
   "workloads": ["zipf", "sequential"], "traces": ["my.csv"], "warmup": 0.5}

Run the same command again to resume after an interruption.)";
}

}  // namespace

void add_experiment(Command& program) {
  const auto arguments = std::make_shared<ExperimentArguments>();
  Command command = program.subcommand(
      "experiment", "Run the paper's experiments or a sweep; write CSV, figures and a page");
  command.text("NAME_OR_FILE", "", arguments->name, "An experiment below, or a file");
  command.text("--out", "DIR", arguments->out, "Where the results go; it is created");
  command.require("--out");
  command.count("-j,--jobs", arguments->options.threads,
                "Runs at a time; default: one for each core");
  command.flag("--no-figures", "Tables only, which need no gnuplot",
               [arguments] { arguments->options.figures = false; });
  command.option("--shard", "I/N",
                 "Make share I of N of the runs, from 1; a call without it gathers them",
                 [arguments](const std::string& given) { parse_shard(given, arguments->options); });
  command.footer(describe_experiments);
  command.on_run([arguments] { return run_experiment_command(*arguments); });
}

}  // namespace belga::cli
