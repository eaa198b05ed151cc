#include "store/engine/scanner.hpp"

#include "store/tree/overflow.hpp"

namespace belga::store {

Scanner::Scanner(std::shared_ptr<View> view, std::optional<TableId> table, const Range& range,
                 Wanted wanted)
    : view_(std::move(view)),
      engine_(view_->engine()),
      store_changes_(view_->changes()),
      table_(table),
      range_(table ? engine_.keys().stored(*table, range) : range),
      prefix_(table && engine_.keys().escape_bytes() > 0 ? engine_.keys().prefix(*table) : ""),
      value_mask_(wanted == Wanted::keys ? 0 : SIZE_MAX),
      anchor_(range_.from) {}

void Scanner::let_go() {
  if (at_ != end_) {
    anchor_ = at_->key;
    place_ = Place::at_anchor;
  }
  begin_ = at_ = end_ = quick_end_ = &nothing;
}

template <typename Search>
const Record* Scanner::in_version(const Search& search) {
  // Rounded down, so that a window loaded during a commit never counts as current.
  changes_ = store_changes_ & ~std::uint64_t{1};
  return view_->in_version([&](const Version& version) {
    const bool is_packed = table_ && engine_.catalog().require(version, *table_);
    unpacker_ =
        is_packed && value_mask_ != 0 ? engine_.catalog().unpacker(version, *table_) : nullptr;
    return search(version.root);
  });
}

void Scanner::load(Link root, Target target) {
  Tree& tree = engine_.tree();
  window_.load(tree, root, target, streak_++, range_);
  const Gap& gap = window_.gap();
  const bool covers = target.side == Target::Side::at ? gap.holds(target.key)
                                                      : target.side == Target::Side::last ||
                                                            gap.low.empty() || gap.low < target.key;
  if (!covers) gap.throw_misplaced();
  warm_ = window_.next_leaf_hint();
  warm_end_ = warm_ == nullptr ? nullptr : warm_ + tree.pages().pool().page_bytes();
}

// Takes the first record of a new window, and finds the part of it that is in the range.
const Record* Scanner::enter(const Item* item) {
  const Items& items = window_.items();
  const Gap& gap = window_.gap();
  const auto first_from = [&](std::string_view key) {
    if (key <= gap.low) return items.data();
    return items.data() +
           (!gap.high.empty() && key >= gap.high ? items.size() : search(items, key).index);
  };
  const Item* const begin = std::min(first_from(range_.from), item);
  const Item* const end =
      std::max(range_.to ? first_from(*range_.to) : items.data() + items.size(), item + 1);
  first_escaped_ = prefix_.empty() ? end : std::max(first_from(prefix_), begin);
  for (const Item* each = first_escaped_; each < end; ++each) {
    if (each->key.size() < prefix_.size())
      throw_damaged(gap.leaf.page, "its keys are out of order");
  }
  take(item);
  begin_ = begin;
  end_ = end;
  quick_end_ = unpacker_ ? begin : end;
  return &record_;
}

// A long value's pages must be protected by the caller.
const Record* Scanner::take(const Item* item) {
  record_ = record_at(item);
  if (item->tag == Tag::overflow && value_mask_ != 0) {
    read_overflow(engine_.tree().pages(), item->payload, long_value_);
    record_.value = long_value_;
  }
  if (unpacker_) {
    unpacker_->unpack(record_.value, unpacked_);
    record_.value = unpacked_;
  }
  at_ = item;
  return &record_;
}

const Record* Scanner::forward(std::string from, bool inclusive) {
  return in_version([&](Link root) -> const Record* {
    while (!range_.to || from < *range_.to) {
      load(root, {from});
      const Items& items = window_.items();
      const Position at = search(items, from);
      const std::size_t index = at.index + (at.exact && !inclusive ? 1 : 0);
      if (index < items.size()) {
        if (range_.to && items[index].key >= *range_.to) break;
        return enter(&items[index]);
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
  return in_version([&](Link root) -> const Record* {
    while (!before || *before > range_.from) {
      load(root, before ? Target{*before, Target::Side::before} : Target{"", Target::Side::last});
      const Items& items = window_.items();
      const std::size_t end = before ? search(items, *before).index : items.size();
      if (end > 0) {
        if (items[end - 1].key < range_.from) break;
        return enter(&items[end - 1]);
      }
      before = window_.gap().low;
    }
    anchor_ = range_.from;
    place_ = Place::before_anchor;
    return nullptr;
  });
}

const Record* Scanner::seek(std::string_view key) {
  const std::string from =
      std::max(table_ ? engine_.keys().stored(*table_, key) : std::string(key), range_.from);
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

// The step within the window, or null if it is out of date.
const Record* Scanner::step_to(const Item* item) {
  return view_->in_version(
      [&](const Version& /*version*/) { return is_current() ? take(item) : nullptr; });
}

const Record* Scanner::next() {
  if (at_ != end_) {
    if (const Record* record = at_ + 1 < end_ ? step_to(at_ + 1) : nullptr) return record;
    if (is_current()) {
      const Items& items = window_.items();
      const bool is_last = end_ != items.data() + items.size() || window_.gap().high.empty();
      let_go();
      if (!is_last) return forward(window_.gap().high, true);
      place_ = Place::after_all;
    }
    streak_ -= std::min<std::size_t>(streak_, 1);  // The same gap again.
    let_go();
  }
  if (place_ != Place::after_all) return forward(anchor_, place_ == Place::before_anchor);
  engine_.require_open();
  return nullptr;
}

const Record* Scanner::previous() {
  if (at_ != end_) {
    if (const Record* record = at_ > begin_ ? step_to(at_ - 1) : nullptr) return record;
    if (is_current()) {
      let_go();
      return backward(window_.gap().low);
    }
    streak_ -= std::min<std::size_t>(streak_, 1);
    let_go();
  }
  return backward(place_ == Place::after_all ? range_.to : anchor_);
}

RecordSource all_records(std::shared_ptr<View> snapshot) {
  const auto scanner = std::make_shared<Scanner>(std::move(snapshot), std::nullopt, Range{});
  return [scanner]() -> std::optional<Record> {
    if (Record record; scanner->quick_next(record)) return record;
    const Record* record = scanner->next();
    return record != nullptr ? std::optional(*record) : std::nullopt;
  };
}

}  // namespace belga::store
