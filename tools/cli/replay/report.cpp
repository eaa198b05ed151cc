#include "cli/replay/report.hpp"

#include <cerrno>
#include <system_error>

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

using trace::with_commas;

const std::string& device_name(const ReplayResult& result) {
  return device_names[static_cast<std::size_t>(result.device)];
}

std::string kind_name(const ReplayResult& result) { return result.is_tree ? "tree" : "index"; }

std::vector<std::string> cost_row(const ReplayResult& r) {
  return {r.name,
          with_commas(r.found),
          fixed(r.per_request(r.cost.reads), 3),
          fixed(r.per_request(r.cost.writes), 3),
          fixed(r.io_per_request(), 3),
          with_commas(r.median_transfers),
          with_commas(r.p99_transfers),
          with_commas(r.most_transfers),
          fixed(r.per_request(r.is_tree ? r.cost.model_cost : r.cost.log_bytes), 2),
          fixed(r.seconds, 2)};
}

std::vector<std::string> setup_row(const ReplayResult& r) {
  return {r.name,
          with_commas(r.keys),
          r.is_tree ? with_commas(r.B) : "-",
          with_commas(r.page_bytes),
          with_commas(r.frames),
          device_name(r),
          with_commas(r.file_bytes),
          with_commas(r.build.reads + r.build.writes),
          fixed(r.build_seconds, 2)};
}

void print_optimal_paging(const std::vector<ReplayResult>& results) {
  std::vector<std::vector<std::string>> rows{
      {"tree", "opt reads", "opt writes", "opt transfers", "LRU transfers"}};
  for (const ReplayResult& r : results) {
    if (!r.optimal_paging) return;
    const Cost& opt = *r.optimal_paging;
    rows.push_back({r.name, fixed(r.per_request(opt.reads), 3), fixed(r.per_request(opt.writes), 3),
                    fixed(r.per_request(opt.reads + opt.writes), 3), fixed(r.io_per_request(), 3)});
  }
  print("\nPer request, with optimal offline paging of the same page sequence:\n");
  print_table(rows);
}

void print_net_transfers(const std::vector<ReplayResult>& results) {
  std::vector<std::vector<std::string>> rows{{"tree", "net transfers", "warm-up's writes"}};
  bool any = false;
  for (const ReplayResult& r : results) {
    const std::uint64_t owed = r.warm_up_writes.value_or(0);
    rows.push_back({r.name, fixed(r.net_io_per_request(), 3), with_commas(owed)});
    any |= owed > 0;
  }
  if (!any) return;
  print("\nPer request, without the pages that the warm-up left dirty (those are a total):\n");
  print_table(rows);
}

void print_replays_of_one_kind(const std::vector<ReplayResult>& results) {
  const ReplayResult& first = results.front();
  std::vector<std::vector<std::string>> setups{{kind_name(first), "keys", "B", "page size",
                                                "frames", "device", "file bytes", "build I/O",
                                                "build s"}};
  std::vector<std::vector<std::string>> costs{
      {kind_name(first), "found", "reads", "writes", "transfers", "p50", "p99", "max",
       first.is_tree ? "model cost" : "log bytes", "seconds"}};
  for (const ReplayResult& result : results) {
    setups.push_back(setup_row(result));
    costs.push_back(cost_row(result));
  }
  print_table(setups);
  print("\nPer request, over " + trace::count_of(first.requests, "request") +
        " (found and seconds are totals):\n");
  print_table(costs);
  print_net_transfers(results);
  print_optimal_paging(results);
}

}  // namespace

Figures replay_figures(const ReplayResult& r) {
  Figures figures{{"name", r.name},
                  {"kind", kind_name(r)},
                  {"keys", r.keys},
                  {"requests", r.requests},
                  {"found", r.found},
                  {"page_size", r.page_bytes},
                  {"frames", r.frames},
                  {"device", device_name(r)},
                  {"reads", r.cost.reads},
                  {"writes", r.cost.writes},
                  {"io_per_request", r.io_per_request()},
                  {"io_p50", r.median_transfers},
                  {"io_p99", r.p99_transfers},
                  {"io_max", r.most_transfers},
                  {"file_bytes", r.file_bytes},
                  {"seconds", r.seconds},
                  {"build_reads", r.build.reads},
                  {"build_writes", r.build.writes},
                  {"build_seconds", r.build_seconds}};
  if (r.is_tree) {
    figures.push_back({"B", r.B});
    figures.push_back({"model_cost", r.cost.model_cost});
  } else {
    figures.push_back({"log_bytes", r.cost.log_bytes});
  }
  if (r.switches_paths) figures.push_back({"path_switches", r.cost.path_switches});
  if (const std::optional<Cost>& opt = r.optimal_paging) {
    figures.push_back({"opt_reads", opt->reads});
    figures.push_back({"opt_writes", opt->writes});
    figures.push_back({"opt_io_per_request", r.per_request(opt->reads + opt->writes)});
  }
  if (r.warm_up_writes) {
    figures.push_back({"warmup_writes", *r.warm_up_writes});
    figures.push_back({"net_io_per_request", r.net_io_per_request()});
  }
  if (r.tuning) {
    figures.push_back({"static_levels", r.tuning->static_levels.value()});
    figures.push_back({"switch_probability", r.tuning->switch_probability});
    figures.push_back({"fanout", r.tuning->fanout.value()});
  }
  return figures;
}

void print_replay_table(const std::vector<ReplayResult>& results) {
  std::vector<ReplayResult> trees;
  std::vector<ReplayResult> indexes;
  for (const ReplayResult& result : results) (result.is_tree ? trees : indexes).push_back(result);
  if (!trees.empty()) print_replays_of_one_kind(trees);
  if (!trees.empty() && !indexes.empty()) print("\n");
  if (!indexes.empty()) print_replays_of_one_kind(indexes);
}

RequestLog::RequestLog(const std::filesystem::path& path) : path_(path), file_(path) {
  file_ << "name,request,key,reads,writes,model_cost\n";
  check();
}

void RequestLog::add(const std::string& name, bool is_tree, std::uint64_t place,
                     const trace::Request& request, const Cost& cost) {
  row_ = name + "," + std::to_string(place) + ",";
  if (request.numeric) {
    row_ += std::to_string(request.number);
  } else {
    trace::append_csv_field(row_, request.text);
  }
  row_ += "," + std::to_string(cost.reads) + "," + std::to_string(cost.writes) + ",";
  if (is_tree) row_ += std::to_string(cost.model_cost);
  file_ << row_ << '\n';
  check();
}

void RequestLog::finish() {
  file_.close();
  check();
}

void RequestLog::check() const {
  if (file_) return;
  throw Error(ErrorCode::io,
              "cannot write " + path_.string() + ": " + std::generic_category().message(errno));
}

}  // namespace belga::cli
