#pragma once

#include <optional>
#include <set>
#include <string>

#include "belga/db.hpp"
#include "cli/command.hpp"

namespace belga::cli {

// The store named on the command line, with the options for opening it.
struct StoreTarget {
  void add_options(Command& command);           // DB, and how to open it.
  void add_creation_options(Command& command);  // Also --index, --page-size and --compress.
  void add_table_option(Command& command);
  void add_escaped_flag(Command& command, const std::string& what);

  Options opening_options() const;
  Db open_to_read() const;
  Db open_to_write() const;
  Db open_or_create() const;
  void check_creation_options() const;  // Without creating anything.

  // The default table for an empty name. An existing one keeps its compression, which is noted.
  Table create_table(Transaction& transaction, const std::string& name) const;
  void note_if_plain(const Table& found, const std::string& name) const;
  Table table_in(const Db& db) const { return table ? db.table(*table) : Table(db); }
  std::string bytes_of(const std::string& argument) const;  // Unescaped under --escaped.

  std::string path;
  Options options;
  std::optional<std::string> table;
  std::optional<Index> index;
  std::optional<std::size_t> page_bytes;
  bool escaped = false;
  bool no_io_uring = false;
  bool no_background = false;
  bool compress = false;

 private:
  mutable std::set<std::string> noted_;
};

}  // namespace belga::cli
