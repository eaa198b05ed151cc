#pragma once

#include <map>

#include "belga/records.hpp"
#include "cli/store_target.hpp"

namespace belga::cli {

// Which table each part of a file goes to. Only a dump has several parts.
class Destinations {
 public:
  Destinations(const StoreTarget& store, bool keep_names, const RecordFile& reader)
      : chosen_(store.table), keep_names_(keep_names), reader_(reader) {}

  // The place in tables() of the record that was read last.
  std::size_t current();
  // The default table's name is empty. A lone database's is known only once the file has been read.
  std::vector<std::string> tables();

 private:
  std::optional<std::string> chosen_;
  bool keep_names_;
  const RecordFile& reader_;
  std::map<std::string, std::size_t> places_;
  std::size_t parts_seen_ = 0;
  std::size_t current_ = 0;
};

}  // namespace belga::cli
