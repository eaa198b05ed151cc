#include "store/access.hpp"

namespace belga {
namespace {

using CursorMove = store::CursorLog::Move;

// The record in hand dies with the move, also with one that throws.
template <typename Move>
[[gnu::noinline]] bool move_cursor(store::Scanner* scanner, Record& record, bool& valid,
                                   CursorMove kind, const Move& move) {
  if (scanner == nullptr) throw Error(ErrorCode::invalid_argument, "the cursor was moved from");
  if (scanner->log() != nullptr && kind != CursorMove::seek)
    scanner->log()->before(kind, valid ? std::optional(record.key) : std::nullopt);
  record = {};
  valid = false;
  if (const Record* found = move(*scanner)) {
    record = *found;
    valid = true;
  }
  return valid;
}

}  // namespace

Cursor store::Access::cursor(const Reader& reader, const Range& range, Scanner::Wanted wanted) {
  engine(reader).require_open();
  auto scanner = std::make_unique<Scanner>(reader.view_, table_id(reader), range, wanted);
  engine(reader).recorder().attempt([&] {
    scanner->keep_log(std::make_unique<CursorLog>(view(reader), table_id(reader), range,
                                                  wanted == Scanner::Wanted::keys));
  });
  return Cursor(std::move(scanner));
}

Cursor::Cursor(std::unique_ptr<store::Scanner> scanner) : scanner_(std::move(scanner)) {}
Cursor::~Cursor() = default;

Cursor::Cursor(Cursor&& other) noexcept { *this = std::move(other); }

Cursor& Cursor::operator=(Cursor&& other) noexcept {
  scanner_ = std::move(other.scanner_);
  record_ = std::exchange(other.record_, {});
  valid_ = std::exchange(other.valid_, false);
  return *this;
}

bool Cursor::seek(std::string_view key) {
  return move_cursor(scanner_.get(), record_, valid_, CursorMove::seek, [key](store::Scanner& at) {
    if (at.log() != nullptr) at.log()->before(CursorMove::seek, key);
    return at.seek(key);
  });
}

bool Cursor::seek_first() { return seek({}); }

bool Cursor::seek_last() {
  return move_cursor(scanner_.get(), record_, valid_, CursorMove::seek_last,
                     [](store::Scanner& at) { return at.seek_last(); });
}

bool Cursor::next() {
  if (valid_ && scanner_->quick_next(record_)) return true;
  return move_cursor(scanner_.get(), record_, valid_, CursorMove::next,
                     [](store::Scanner& at) { return at.next(); });
}

bool Cursor::previous() {
  return move_cursor(scanner_.get(), record_, valid_, CursorMove::previous,
                     [](store::Scanner& at) { return at.previous(); });
}

}  // namespace belga
