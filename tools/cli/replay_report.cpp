#include "cli/replay_report.hpp"

#include <cerrno>
#include <cmath>
#include <system_error>

namespace belga::cli {
namespace {

using TextTable = std::vector<std::vector<std::string>>;

std::string per_request(const Row& r, std::string_view name, int decimals = 3) {
  const std::uint64_t requests = r.count("requests");
  return fixed(requests == 0 ? 0 : static_cast<double>(r.count(name)) / requests, decimals);
}

bool is_tree(const Row& r) { return r.word("kind") == "tree"; }

std::vector<std::string> cost_row(const Row& r) {
  return {r.word("name"),
          with_commas(r.count("found")),
          per_request(r, "reads"),
          per_request(r, "writes"),
          fixed(r.real("io_per_request"), 3),
          with_commas(r.count("io_p50")),
          with_commas(r.count("io_p99")),
          with_commas(r.count("io_max")),
          per_request(r, is_tree(r) ? "model_cost" : "log_bytes", 2),
          fixed(r.real("seconds"), 2)};
}

std::vector<std::string> setup_row(const Row& r) {
  return {r.word("name"),
          with_commas(r.count("keys")),
          is_tree(r) ? with_commas(r.count("B")) : "-",
          with_commas(r.count("page_size")),
          with_commas(r.count("frames")),
          r.word("device"),
          with_commas(r.count("file_bytes")),
          with_commas(r.count("build_reads") + r.count("build_writes")),
          fixed(r.real("build_seconds"), 2)};
}

void print_optimal_paging(const std::vector<Row>& results) {
  if (!results.front().has("opt_reads")) return;
  TextTable rows{{"tree", "opt reads", "opt writes", "opt transfers", "LRU transfers"}};
  for (const Row& r : results) {
    rows.push_back({r.word("name"), per_request(r, "opt_reads"), per_request(r, "opt_writes"),
                    fixed(r.real("opt_io_per_request"), 3), fixed(r.real("io_per_request"), 3)});
  }
  print("\nPer request, with optimal offline paging of the same page sequence:\n");
  print_table(rows);
}

void print_cost_over_bound(const std::vector<Row>& results) {
  if (!results.front().has("lower_bound")) return;
  TextTable rows{{"tree", "model cost", "lower bound", "cost over bound"}};
  for (const Row& r : results) {
    rows.push_back({r.word("name"), with_commas(r.count("model_cost")),
                    with_commas(std::llround(r.real("lower_bound"))),
                    fixed(r.real("cost_over_bound"), 2)});
  }
  print("\nIn total, against the best lower bound for each tree's B:\n");
  print_table(rows);
}

void print_net_transfers(const std::vector<Row>& results) {
  if (!results.front().has("warmup_writes")) return;
  TextTable rows{{"tree", "net transfers", "warm-up's writes"}};
  bool any = false;
  for (const Row& r : results) {
    const std::uint64_t owed = r.count("warmup_writes");
    rows.push_back({r.word("name"), fixed(r.real("net_io_per_request"), 3), with_commas(owed)});
    any |= owed > 0;
  }
  if (!any) return;
  print("\nPer request, without the pages that the warm-up left dirty (those are a total):\n");
  print_table(rows);
}

void print_replays_of_one_kind(const std::vector<Row>& results) {
  const Row& first = results.front();
  TextTable setups{{first.word("kind"), "keys", "B", "page size", "frames", "device", "file bytes",
                    "build I/O", "build s"}};
  TextTable costs{{first.word("kind"), "found", "reads", "writes", "transfers", "p50", "p99", "max",
                   is_tree(first) ? "model cost" : "log bytes", "seconds"}};
  for (const Row& result : results) {
    setups.push_back(setup_row(result));
    costs.push_back(cost_row(result));
  }
  print_table(setups);
  print("\nPer request, over " + count_of(first.count("requests"), "request") +
        " (found and seconds are totals):\n");
  print_table(costs);
  print_net_transfers(results);
  print_optimal_paging(results);
  print_cost_over_bound(results);
}

}  // namespace

void print_replay_table(const std::vector<Figures>& results) {
  std::vector<Row> trees;
  std::vector<Row> indexes;
  for (const Figures& result : results)
    (is_tree(Row(result)) ? trees : indexes).emplace_back(result);
  if (!trees.empty()) print_replays_of_one_kind(trees);
  if (!trees.empty() && !indexes.empty()) print("\n");
  if (!indexes.empty()) print_replays_of_one_kind(indexes);
}

void RequestLog::add(const trace::Request& request, const RequestCost& cost) {
  (row_ = cost.structure) += "," + std::to_string(cost.place) + ",";
  if (request.numeric) {
    row_ += std::to_string(request.number);
  } else {
    text::append_csv_field(row_, request.text);
  }
  row_ += "," + std::to_string(cost.reads) + "," + std::to_string(cost.writes) + ",";
  if (cost.model_cost) row_ += std::to_string(*cost.model_cost);
  write(row_ += '\n');
}

void RequestLog::finish() {
  write("");
  file_.close();
  check();
}

void RequestLog::write(std::string_view text) {
  if (!file_.is_open()) {
    file_.open(path_);
    file_ << "name,request,key,reads,writes,model_cost\n";
  }
  file_ << text;
  check();
}

void RequestLog::check() const {
  if (file_) return;
  throw Error(ErrorCode::io,
              "cannot write " + path_.string() + ": " + std::generic_category().message(errno));
}

}  // namespace belga::cli
