#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/experiment/gnuplot.hpp"
#include "cli/experiment/paper.hpp"
#include "cli/experiment/report.hpp"
#include "cli/experiment/runner.hpp"
#include "cli/experiment/sweep.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

struct ExperimentArguments {
  std::string name;
  std::filesystem::path out;
  std::uint64_t threads = 0;
  bool skip_figures = false;
};

std::vector<Study> studies_named(const std::string& name) {
  std::vector<Study> studies = paper_studies();
  if (name == "paper") return studies;
  std::vector<std::string> known{"paper"};
  for (const Study& study : studies) {
    if (study.name == name) return {study};
    known.push_back(study.name);
  }
  std::error_code ignored;
  if (!std::filesystem::exists(name, ignored) || std::filesystem::is_directory(name, ignored)) {
    throw Error(ErrorCode::not_found, trace::printable(name) +
                                          " is neither a file nor one of the experiments " +
                                          trace::join(known));
  }
  return {sweep_study(read_sweep(name))};
}

Exit run_experiment(const ExperimentArguments& arguments) {
  if (arguments.out.empty()) refuse("--out needs the name of a directory");
  std::vector<Study> studies = studies_named(arguments.name);
  if (!arguments.skip_figures) require_gnuplot();
  Journal journal = open_results_directory(arguments.out, studies);
  run_studies(studies, journal, arguments.threads);
  if (arguments.skip_figures) {
    for (Study& study : studies) study.charts = nullptr;
  }
  const std::string title = std::filesystem::path(arguments.name).filename();
  for (const std::filesystem::path& file : write_report(arguments.out, title, studies)) {
    print(trace::printable(file.string()) + "\n");
  }
  return Exit::success;
}

std::string describe_experiments() {
  std::string text = "Experiments:\n  paper          All of the following";
  for (Study& study : paper_studies()) {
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
  command.count("-j,--jobs", arguments->threads, "Runs at a time; default: one for each core");
  command.flag("--no-figures", arguments->skip_figures, "Tables only, which need no gnuplot");
  command.footer(describe_experiments());
  command.on_run([arguments] { return run_experiment(*arguments); });
}

}  // namespace belga::cli
