#pragma once

#include "belga/db.hpp"
#include "trace/input/input.hpp"

namespace belga::trace {

// LMDB's main database has a record for each named one, whose value only says where its pages are.
// Plain `mdb_dump` prints those records, and none of the data behind them.
class LmdbDescriptors {
 public:
  void see(const Record& record, bool is_in_main_database);
  void report(Input& input) const;  // Fails if the dump has nothing else, and otherwise warns.

 private:
  std::vector<std::string> first_names_;
  std::uint64_t count_ = 0;
  bool has_data_ = false;
};

}  // namespace belga::trace
