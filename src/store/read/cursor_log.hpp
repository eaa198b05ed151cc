#pragma once

#include "store/read/view.hpp"

namespace belga::store {

// Turns the moves of one cursor into the scans of a trace. A scan is recorded when it ends, which
// is at a seek, at a turn, or with the cursor.
class CursorLog {
 public:
  enum class Move { seek, seek_last, next, previous };

  CursorLog(View& view, TableId table, const Range& range, bool wants_keys);
  ~CursorLog();
  CursorLog(const CursorLog&) = delete;
  CursorLog& operator=(const CursorLog&) = delete;

  // `key` is the one sought, or else that of the record in hand, if there is one.
  void before(Move move, std::optional<std::string_view> key) noexcept;

 private:
  void end_scan();

  Readable& store_;
  Range range_;
  RecordedScan scan_;
};

}  // namespace belga::store
