#include "store/read/cursor_log.hpp"

namespace belga::store {

CursorLog::CursorLog(View& view, TableId table, const Range& range, bool wants_keys)
    : store_(view.store()),
      range_(range),
      scan_{store_.recorder().name_of(view, table), range, wants_keys} {}

CursorLog::~CursorLog() {
  if (store_.owner().is_this_process()) store_.recorder().attempt([this] { end_scan(); });
}

void CursorLog::end_scan() {
  if (scan_.records != 0) store_.recorder().scan(scan_);
  scan_.records = 0;
}

void CursorLog::before(Move move, std::optional<std::string_view> key) noexcept {
  if (!store_.owner().is_this_process()) return;
  store_.recorder().attempt([&] {
    const bool is_backward = move == Move::seek_last || move == Move::previous;
    const bool is_seek = move == Move::seek || move == Move::seek_last;
    if (is_seek || is_backward != scan_.is_backward) {
      end_scan();
      scan_.range = range_;
      scan_.is_backward = is_backward;
      if (key && move == Move::previous) scan_.range.to = *key;
      if (key && !is_backward && *key > range_.from) scan_.range.from = *key;
    }
    ++scan_.records;
  });
}

}  // namespace belga::store
