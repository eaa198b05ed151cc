#pragma once

#include <filesystem>
#include <fstream>
#include <vector>

#include "cli/output.hpp"
#include "cli/replay/engine.hpp"

namespace belga::cli {

// In the order of lab::Device's values.
inline const std::vector<std::string> device_names{"direct", "buffered", "memory"};

Figures replay_figures(const ReplayResult& result);  // The fields of --json.
void print_replay_table(const std::vector<ReplayResult>& results);

// The CSV of --per-request.
class RequestLog {
 public:
  explicit RequestLog(const std::filesystem::path& path);

  void add(const std::string& name, bool is_tree, std::uint64_t place,
           const trace::Request& request, const Cost& cost);
  void finish();

 private:
  void check() const;

  std::filesystem::path path_;
  std::ofstream file_;
  std::string row_;
};

}  // namespace belga::cli
