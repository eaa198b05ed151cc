#pragma once

#include "store/engine/engine.hpp"
#include "store/tree/scan_window.hpp"

namespace belga::store {

// The state of a cursor. Its place is a key, not a page: when the store has changed since its
// window was loaded, it searches for that key again.
class Scanner {
 public:
  // Without a view it follows the newest version.
  Scanner(std::shared_ptr<Engine> engine, std::shared_ptr<View> view, Range range);

  // Each returns null past either end. After an exception, next and previous try again.
  const Record* seek(std::string_view key);
  const Record* seek_last();
  const Record* next();
  const Record* previous();

  // The common step, to a short value in the same window; null if next() must do it.
  const Item* quick_next() {
    if (at_ + 1 >= end_ || at_[1].tag != Tag::value || !is_current()) return nullptr;
    if (warm_ != warm_end_) {
      __builtin_prefetch(warm_);
      warm_ += storage::cache_line_bytes;
    }
    return ++at_;
  }

 private:
  // Where the cursor is when it has no record in hand.
  enum class Place { before_anchor, at_anchor, after_all };

  bool is_current() const {
    return changes_ == store_changes_.load() ||
           (view_ && engine_->owner().is_this_process() && engine_->is_open());
  }
  void let_go();
  const Record* forward(std::string from, bool inclusive);
  const Record* backward(std::optional<std::string> before);
  template <typename Search>
  const Record* in_version(const Search& search);
  void load(PageId root, Target target);
  const Record* take(const Item* item);

  std::shared_ptr<Engine> engine_;
  std::shared_ptr<View> view_;
  Versions& versions_;
  const std::atomic<std::uint64_t>& store_changes_;
  Range range_;

  ScanWindow window_;
  std::uint64_t changes_ = 0;
  std::size_t streak_ = 0;
  // The window's items inside the range, and the current one. With none, all point at `nothing`.
  static constexpr Item nothing{};
  const Item* begin_ = &nothing;
  const Item* at_ = &nothing;
  const Item* end_ = &nothing;
  const std::byte* warm_ = nullptr;
  const std::byte* warm_end_ = nullptr;

  Place place_ = Place::before_anchor;
  std::string anchor_;
  Record record_;
  std::string long_value_;
};

}  // namespace belga::store
