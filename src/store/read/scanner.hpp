#pragma once

#include "store/read/cursor_log.hpp"
#include "store/read/scan_window.hpp"
#include "store/read/view.hpp"
#include "store/tree/bulk_builder.hpp"

namespace belga::store {

// The state of a cursor. Its place is a key, not a page: when the store has changed since its
// window was loaded, it searches for that key again.
class Scanner {
 public:
  enum class Wanted { records, keys };

  // Without a table it walks the whole tree, and gives the keys as they are stored.
  Scanner(std::shared_ptr<View> view, std::optional<TableId> table, const Range& range,
          Wanted wanted = Wanted::records);

  // Each returns null past either end. After an exception, next and previous try again.
  const Record* seek(std::string_view key);
  const Record* seek_last();
  const Record* next();
  const Record* previous();

  // A user's cursor has one if it was made during a recording. It must be set before any move.
  void keep_log(std::unique_ptr<CursorLog> log) { log_ = std::move(log); }
  CursorLog* log() const { return log_.get(); }

  // Whether the record in hand is from the write buffers, and so is not packed.
  bool is_on_buffered_record() { return window_.at(at_).tag == Tag::dirty_value; }

  // The common step, to a short value in the same window; false if next() must do it.
  [[gnu::always_inline]] bool quick_next(Record& record) {
    const std::size_t index = at_ + 1;
    if (index >= quick_end_ || changes_ != store_changes_.load()) return false;
    Item item = window_.at(index);
    if (item.tag != Tag::value) return false;
    if (warm_ < warm_end_) {
      __builtin_prefetch(warm_);
      __builtin_prefetch(warm_ + warm_step_ - storage::cache_line_bytes);
      warm_ += warm_step_;
    }
    at_ = index;
    record = record_of(item, index);
    return true;
  }

 private:
  // Where the cursor is when it has no record in hand.
  enum class Place { before_anchor, at_anchor, after_all };

  bool is_current() const {
    if (has_lost_long_values_) return false;
    return changes_ == store_changes_.load() ||
           (view_->kind() == View::Kind::snapshot && store_.owner().is_this_process() &&
            store_.is_open());
  }
  ScanWindow::Scan scan() const { return {range_, streak_, value_mask_ != 0}; }
  Record record_of(const Item& item, std::size_t index) const {
    const std::size_t hidden = index >= first_escaped_ ? prefix_.size() : 0;
    return {{item.key.data() + hidden, item.key.size() - hidden},
            {item.payload.data(), item.payload.size() & value_mask_}};
  }
  const Record* first_unexpired(const Record* (Scanner::*step)());
  const Record* next_stored();
  const Record* previous_stored();
  void let_go();
  const Record* forward(std::string from, bool inclusive);
  const Record* backward(std::optional<std::string> before);
  template <typename Search>
  const Record* in_new_state(const Search& search);
  const Record* forward_from_window();
  void load(const Resolver& resolver, Target target);
  const Record* enter(const Resolver& resolver, std::size_t index, bool is_past_start = false);
  const Record* step_to(std::size_t index);
  const Record* take(const Resolver& resolver, std::size_t index);
  void read_outside_value(const Resolver& resolver, std::size_t index);

  std::shared_ptr<View> view_;
  Readable& store_;
  const std::atomic<std::uint64_t>& store_changes_;
  std::optional<TableId> table_;
  Range range_;  // This and every other key here are as stored.
  std::string prefix_;
  Wanted wanted_;
  bool expires_;
  std::size_t value_mask_;  // Zero if only keys are wanted, and no deadlines.

  ScanWindow window_;
  std::uint64_t changes_ = 0;
  bool has_lost_long_values_ = false;  // Upkeep may have moved those that the window names.
  std::size_t streak_ = 0;
  std::size_t values_read_ = 0;  // Of those outside their leaves, since the last seek.
  // The window's records inside the range, and the current one. With none, all are zero.
  std::size_t begin_ = 0;
  std::size_t at_ = 0;
  std::size_t end_ = 0;
  std::size_t quick_end_ = 0;  // The same, unless each step needs more than a copy.
  std::size_t first_escaped_ = 0;
  std::size_t warm_step_ = 0;
  const std::byte* warm_ = nullptr;
  const std::byte* warm_end_ = nullptr;

  Place place_ = Place::before_anchor;
  std::string anchor_;
  std::string first_anchor_;  // A move among expired records began here.
  Record record_;
  std::string long_value_;
  std::shared_ptr<const Unpacker> unpacker_;  // For the window's values.
  std::string unpacked_;
  std::unique_ptr<CursorLog> log_;
};

// Of all tables, as they are stored.
RecordSource all_records(std::shared_ptr<Scanner> scanner);

}  // namespace belga::store
