#pragma once

#include <fstream>

#include "belga/replay.hpp"
#include "cli/output.hpp"

namespace belga::cli {

void print_replay_table(const std::vector<Figures>& results);

// The CSV of --per-request. The file is made once there is something to write, so a replay that is
// refused leaves none.
class RequestLog {
 public:
  explicit RequestLog(std::filesystem::path path) : path_(std::move(path)) {}

  void add(const trace::Request& request, const RequestCost& cost);
  void finish();

 private:
  void write(std::string_view text);
  void check() const;

  std::filesystem::path path_;
  std::ofstream file_;
  std::string row_;
};

}  // namespace belga::cli
