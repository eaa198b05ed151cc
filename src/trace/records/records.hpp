// Files of keys and values, as `load` reads them and `dump` writes them.
#pragma once

#include <memory>
#include <string>

#include "belga/db.hpp"
#include "belga/read_options.hpp"
#include "trace/input/input.hpp"

namespace belga::trace {

class RecordReader {
 public:
  virtual ~RecordReader() = default;
  virtual bool next(Record& record) = 0;  // The views last until the next call.
  // Of a dump with several: the names of its tables so far. The last record is in the last of them.
  virtual std::span<const std::string> databases() const { return {}; }
};

// The formats are tsv, csv, jsonl, mdb and ldb. It refuses a record that no store could hold.
std::unique_ptr<RecordReader> open_records(Input& input, const ReadOptions& options);

void append_tsv(std::string& out, const Record& record);
// A tsv file that starts with this line has several tables, each below a line [NAME]. No record can
// be taken for either, since they have no tab.
inline constexpr std::string_view tsv_tables_line = "# belga: tables";
void append_tsv_table(std::string& out, std::string_view name);

// The text that LMDB's mdb_load reads: for each database a header, the records in order, and a
// footer. The sizes are those of all databases together, and the main one's name is empty.
std::string mdb_header(std::uint64_t records, std::uint64_t record_bytes,
                       std::string_view database = {});
void append_mdb(std::string& out, const Record& record);
inline constexpr std::string_view mdb_footer = "DATA=END\n";
inline constexpr std::size_t max_mdb_key_bytes = 511;

}  // namespace belga::trace
