#pragma once

#include <array>

#include "cli/load/run.hpp"
#include "cli/load/scratch.hpp"

namespace belga::cli {

// Sorts more records than memory holds. Of several with one key, the last wins.
//
// While the input ascends it is only kept, so a dump is never sorted. After that each record
// goes to the sorter of the smallest size that holds it, and a value too large for any waits in a
// file. Reading merges the four runs.
class RecordSorter {
 public:
  RecordSorter(std::size_t memory_bytes, std::filesystem::path scratch_directory);

  void add(const Record& record);
  void finish();
  std::optional<Record> next();  // After finish(). The views last until the next call.

 private:
  static constexpr std::size_t run_count = 4;

  Run& run_for(const SortItem& item);
  std::optional<std::size_t> first_run() const;

  std::size_t memory_bytes_;
  std::filesystem::path scratch_directory_;
  PieceFile large_values_;
  std::array<std::unique_ptr<Run>, run_count> runs_;
  std::array<std::optional<SortItem>, run_count> heads_;
  std::uint64_t added_ = 0;
  bool ascending_ = true;
  std::string key_;
  std::string value_;
};

}  // namespace belga::cli
