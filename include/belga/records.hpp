// Files of keys and values, as `belga load` reads them and `belga dump` writes them.
// docs/data-files.md has the formats.
#pragma once

#include "belga/db.hpp"
#include "belga/figures.hpp"
#include "belga/read_options.hpp"

namespace belga {

class BELGA_API RecordFile {
 public:
  // "-" is standard input. With `is_live`, a pipe's format is settled once its writer pauses.
  explicit RecordFile(const std::filesystem::path& path, const trace::ReadOptions& how = {},
                      bool is_live = false);
  RecordFile(RecordFile&&) noexcept;
  RecordFile& operator=(RecordFile&&) noexcept;
  ~RecordFile();

  // The views last until the next call. It refuses a record that no store could hold.
  bool next(Record& record);
  // Of a dump with several tables, or LMDB's databases: their names so far. The last record is in
  // the last of them.
  std::span<const std::string> databases() const;
  // Both are complete once `next` has returned false.
  const std::vector<std::string>& notes() const;     // What was detected, in phrases.
  const std::vector<std::string>& warnings() const;  // What may have been misread.

 private:
  struct State;
  std::unique_ptr<State> state_;
};

enum class DumpFormat { tsv, mdb };

struct DumpOptions {
  DumpFormat format = DumpFormat::tsv;
  std::string table = {};   // Empty is the default one.
  bool all_tables = false;  // In place of `table`.
  bool salvage = false;     // Goes on past damage, even in a store that does not open.
  WarningHook warn = {};
};

// Gives the text to `write` in pieces, and returns a line for each part that salvage could not
// read. The store is opened read-only.
BELGA_API std::vector<std::string> dump(const std::filesystem::path& store, const Options& options,
                                        const DumpOptions& what,
                                        const std::function<void(std::string_view)>& write);

}  // namespace belga
