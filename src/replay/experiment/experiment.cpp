#include "belga/experiment.hpp"

#include <set>

#include "replay/experiment/gnuplot.hpp"
#include "replay/experiment/paper.hpp"
#include "replay/experiment/report.hpp"
#include "replay/experiment/runner.hpp"
#include "replay/experiment/sweep.hpp"
#include "replay/words.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga {
namespace replayer {
namespace {

std::vector<Study> studies_named(const std::string& name, const ExperimentOptions& options) {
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
  return {sweep_study(read_sweep(name, options))};
}

void fill_rows(Study& study, const Journal& journal, const WarningHook& warn) {
  std::set<std::string> inputs_not_found;
  for (const Job& job : study.jobs) {
    Figures& row = study.rows.emplace_back(job.settings);
    add_missing_columns(row, *journal.find(job.identity));
    const bool found_nothing = text_in(row, "kind") == "tree" && number_in(row, "requests") > 0 &&
                               number_in(row, "found") == 0;
    if (!found_nothing || !warn || !inputs_not_found.insert(text_in(row, "input")).second) continue;
    warn(text_in(row, "input") + R"(: no request found its key; see its "keys")");
  }
}

}  // namespace
}  // namespace replayer

std::vector<ExperimentInfo> experiments() {
  std::vector<ExperimentInfo> all;
  for (const replayer::Study& study : replayer::paper_studies())
    all.push_back({study.name, study.title});
  return all;
}

std::vector<std::filesystem::path> run_experiment(const std::string& name_or_file,
                                                  const std::filesystem::path& directory,
                                                  const ExperimentOptions& options) {
  using namespace replayer;
  const bool is_shard = options.shard != 0 || options.shards != 0;
  if (directory.empty()) refuse("--out needs the name of a directory");
  if (is_shard && (options.shard == 0 || options.shard > options.shards)) {
    refuse("--shard I/N needs an I from 1 to N, such as 3/8");
  }
  std::vector<Study> studies = studies_named(name_or_file, options);
  if (options.figures && !is_shard) require_gnuplot();
  prepare_results_directory(directory, studies);
  Journal journal(directory / (is_shard ? Journal::shard_file(options.shard, options.shards)
                                        : Journal::main_file));
  run_missing_jobs(studies, journal, options);
  if (is_shard) return {journal.path()};
  for (Study& study : studies) {
    fill_rows(study, journal, options.warn);
    if (!options.figures) study.charts = nullptr;
  }
  return write_report(directory, std::filesystem::path(name_or_file).filename(), studies);
}

}  // namespace belga
