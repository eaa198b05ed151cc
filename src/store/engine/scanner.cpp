#include "store/engine/scanner.hpp"

#include "store/tree/overflow.hpp"

namespace belga::store {

Scanner::Scanner(std::shared_ptr<Engine> engine, std::shared_ptr<View> view, Range range)
    : engine_(std::move(engine)),
      view_(std::move(view)),
      versions_(engine_->versions()),
      store_changes_(versions_.changes()),
      range_(std::move(range)) {}

void Scanner::let_go() {
  if (at_ != end_) {
    anchor_ = at_->key;
    place_ = Place::at_anchor;
  }
  begin_ = at_ = end_ = &nothing;
}

template <typename Search>
const Record* Scanner::in_version(const Search& search) {
  // Rounded down, so that a window loaded during a commit never counts as current.
  changes_ = store_changes_ & ~std::uint64_t{1};
  if (view_) return search(view_->root());
  const Versions::Reading reading(versions_);
  return search(reading.root());
}

void Scanner::load(PageId root, Target target) {
  Tree& tree = engine_->tree();
  window_.load(tree, root, target, streak_++, range_);
  const Gap& gap = window_.gap();
  const bool covers = target.side == Target::Side::at ? gap.holds(target.key)
                                                      : target.side == Target::Side::last ||
                                                            gap.low.empty() || gap.low < target.key;
  if (!covers) throw_damaged(gap.leaf, "the separators above it are out of order");
  warm_ = window_.next_leaf_hint();
  warm_end_ = warm_ == nullptr ? nullptr : warm_ + tree.pages().pool().page_bytes();
}

// A long value's pages must be protected by the caller.
const Record* Scanner::take(const Item* item) {
  record_ = {item->key, item->payload};
  if (item->tag == Tag::overflow) {
    read_overflow(engine_->tree().pages(), item->payload, long_value_);
    record_.value = long_value_;
  }
  const Items& items = window_.items();
  const Gap& gap = window_.gap();
  begin_ = items.data() + (range_.from > gap.low ? search(items, range_.from).index : 0);
  end_ = items.data() + (range_.to ? search(items, *range_.to).index : items.size());
  end_ = std::max(end_, item + 1);
  at_ = item;
  return &record_;
}

const Record* Scanner::forward(std::string from, bool inclusive) {
  return in_version([&](PageId root) -> const Record* {
    while (!range_.to || from < *range_.to) {
      load(root, {from});
      const Items& items = window_.items();
      const Position at = search(items, from);
      const std::size_t index = at.index + (at.exact && !inclusive ? 1 : 0);
      if (index < items.size()) {
        if (range_.to && items[index].key >= *range_.to) break;
        return take(&items[index]);
      }
      if (window_.gap().high.empty()) break;
      from = window_.gap().high;
      inclusive = true;
    }
    place_ = Place::after_all;
    return nullptr;
  });
}

const Record* Scanner::backward(std::optional<std::string> before) {
  return in_version([&](PageId root) -> const Record* {
    while (!before || *before > range_.from) {
      load(root, before ? Target{*before, Target::Side::before} : Target{"", Target::Side::last});
      const Items& items = window_.items();
      const std::size_t end = before ? search(items, *before).index : items.size();
      if (end > 0) {
        if (items[end - 1].key < range_.from) break;
        return take(&items[end - 1]);
      }
      before = window_.gap().low;
    }
    anchor_ = range_.from;
    place_ = Place::before_anchor;
    return nullptr;
  });
}

const Record* Scanner::seek(std::string_view key) {
  std::string from(std::max<std::string_view>(key, range_.from));  // `key` may be in the window.
  let_go();
  anchor_ = range_.to ? std::min(from, *range_.to) : from;
  place_ = Place::before_anchor;
  streak_ = 0;
  return next();
}

const Record* Scanner::seek_last() {
  let_go();
  place_ = Place::after_all;
  streak_ = 0;
  return previous();
}

const Record* Scanner::next() {
  engine_->require_open();
  if (at_ != end_) {
    const Versions::Reading reading(versions_);
    if (is_current()) {
      if (at_ + 1 < end_) return take(at_ + 1);
      const Items& items = window_.items();
      const bool is_last = end_ != items.data() + items.size() || window_.gap().high.empty();
      let_go();
      if (!is_last) return forward(window_.gap().high, true);
      place_ = Place::after_all;
    }
    streak_ -= std::min<std::size_t>(streak_, 1);  // The same gap again.
    let_go();
  }
  return place_ == Place::after_all ? nullptr : forward(anchor_, place_ == Place::before_anchor);
}

const Record* Scanner::previous() {
  engine_->require_open();
  if (at_ != end_) {
    const Versions::Reading reading(versions_);
    if (is_current()) {
      if (at_ > begin_) return take(at_ - 1);
      let_go();
      return backward(window_.gap().low);
    }
    streak_ -= std::min<std::size_t>(streak_, 1);
    let_go();
  }
  return backward(place_ == Place::after_all ? range_.to : anchor_);
}

}  // namespace belga::store
