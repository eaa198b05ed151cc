// Writes a store's requests as a native trace, which docs/traces.md defines. A failure of its
// own ends the recording, and never a request.
#pragma once

#include <map>

#include "store/buffer/batch.hpp"
#include "store/read/trace_file.hpp"

namespace belga::store {

class View;

// Writes that are recorded as one batch, once they have been committed.
struct RecordedBatch {
  std::string lines;
  std::uint64_t writes = 0;
};

// One run of a cursor's steps in one direction.
struct RecordedScan {
  std::string table;  // As the trace spells it.
  Range range;
  bool wants_keys = false;
  bool is_backward = false;
  std::uint64_t records = 0;
};

class Recorder {
 public:
  void start(const std::filesystem::path& path, unsigned permissions, std::uint64_t max_bytes) {
    file_.create(path, permissions, max_bytes);
  }
  void stop() noexcept { file_.close(); }
  bool is_on() const noexcept { return file_.is_open(); }
  std::uint64_t bytes() const noexcept { return file_.bytes(); }

  // Calls `step` if it is on.
  template <typename Step>
  void attempt(const Step& step) noexcept {
    try {
      if (is_on()) step();
    } catch (const std::exception& error) {
      file_.close(error.what());
    }
  }

  // The rest must be called within an attempt. A size of nothing is a miss.
  std::string name_of(View& view, TableId table);
  void get(std::string_view table, std::string_view key, std::optional<std::size_t> value_bytes,
           bool wants_keys);
  void scan(const RecordedScan& scan);
  void add_put(RecordedBatch& into, std::string_view table, std::string_view key,
               std::size_t value_bytes);
  void add_writes(RecordedBatch& into, View& view, std::string_view batch);
  void add_drop(RecordedBatch& into, std::string_view table_name);
  void commit(RecordedBatch& batch);

  // A new table may have the id of an old one.
  void forget_names() noexcept;

 private:
  void end_write(RecordedBatch& batch);

  TraceFile file_;
  std::mutex names_mutex_;
  std::map<TableId, std::string> names_;
};

}  // namespace belga::store
