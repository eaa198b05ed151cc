#pragma once

#include "store/engine/view.hpp"
#include "store/tree/scan_window.hpp"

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

  // The common step, to a short value in the same window; false if next() must do it.
  bool quick_next(Record& record) {
    if (at_ + 1 >= quick_end_ || at_[1].tag != Tag::value || !is_current()) return false;
    if (warm_ != warm_end_) {
      __builtin_prefetch(warm_);
      warm_ += storage::cache_line_bytes;
    }
    record = record_at(++at_);
    return true;
  }

 private:
  // Where the cursor is when it has no record in hand.
  enum class Place { before_anchor, at_anchor, after_all };

  bool is_current() const {
    return changes_ == store_changes_.load() ||
           (view_->kind() == View::Kind::snapshot && engine_.owner().is_this_process() &&
            engine_.is_open());
  }
  Record record_at(const Item* item) const {
    const std::size_t hidden = item >= first_escaped_ ? prefix_.size() : 0;
    return {{item->key.data() + hidden, item->key.size() - hidden},
            {item->payload.data(), item->payload.size() & value_mask_}};
  }
  void let_go();
  const Record* forward(std::string from, bool inclusive);
  const Record* backward(std::optional<std::string> before);
  template <typename Search>
  const Record* in_version(const Search& search);
  void load(Link root, Target target);
  const Record* enter(const Item* item);
  const Record* step_to(const Item* item);
  const Record* take(const Item* item);

  std::shared_ptr<View> view_;
  Engine& engine_;
  const std::atomic<std::uint64_t>& store_changes_;
  std::optional<TableId> table_;
  Range range_;  // This and every other key here are as stored.
  std::string prefix_;
  std::size_t value_mask_;  // Zero if only keys are wanted.

  ScanWindow window_;
  std::uint64_t changes_ = 0;
  std::size_t streak_ = 0;
  // The window's items inside the range, and the current one. With none, all point at `nothing`.
  static constexpr Item nothing{};
  const Item* begin_ = &nothing;
  const Item* at_ = &nothing;
  const Item* end_ = &nothing;
  const Item* quick_end_ = &nothing;  // The same, unless values must be unpacked.
  const Item* first_escaped_ = &nothing;
  const std::byte* warm_ = nullptr;
  const std::byte* warm_end_ = nullptr;

  Place place_ = Place::before_anchor;
  std::string anchor_;
  Record record_;
  std::string long_value_;
  std::shared_ptr<const Unpacker> unpacker_;  // For the window's values.
  std::string unpacked_;
};

// Of all tables, as they are stored.
RecordSource all_records(std::shared_ptr<View> snapshot);

}  // namespace belga::store
