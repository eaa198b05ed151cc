#include "store/read/scanner.hpp"

#include "store/read/expiry.hpp"
#include "store/tree/value_read_ahead.hpp"

namespace belga::store {

Scanner::Scanner(std::shared_ptr<View> view, std::optional<TableId> table, const Range& range,
                 Wanted wanted)
    : view_(std::move(view)),
      store_(view_->store()),
      store_changes_(view_->changes()),
      table_(table),
      range_(table ? store_.keys().stored(*table, range) : range),
      prefix_(table && store_.keys().escape_bytes() > 0 ? store_.keys().prefix(*table) : ""),
      wanted_(wanted),
      expires_(table && is_expiring(*table)),
      value_mask_(wanted == Wanted::keys && !expires_ ? 0 : SIZE_MAX),
      anchor_(range_.from) {}

void Scanner::let_go() {
  if (at_ != end_) {
    anchor_ = window_.at(at_).key;
    place_ = Place::at_anchor;
  }
  begin_ = at_ = end_ = quick_end_ = 0;
}

template <typename Search>
const Record* Scanner::in_new_state(const Search& search) {
  changes_ = store_changes_;
  has_lost_long_values_ = false;
  const Record* const record = view_->read_within_visit([&](const Resolver& resolver) {
    if (table_) view_->source().catalog().require(resolver.state(), *table_);
    unpacker_ = table_ && value_mask_ != 0
                    ? view_->source().catalog().unpacker(resolver.state().version, *table_)
                    : nullptr;
    return search(resolver);
  });
  view_->source().end_read();
  return record;
}

void Scanner::load(const Resolver& resolver, Target target) {
  window_.load(resolver, target, scan());
  ++streak_;
}

// Takes the first record of a new window, and finds the part of it that is in the range.
const Record* Scanner::enter(const Resolver& resolver, std::size_t index, bool is_past_start) {
  const Node& node = window_.node();
  const Gap& gap = window_.gap();
  const auto first_from = [&](std::string_view key) {
    if (!gap.high.empty() && key >= gap.high) return node.count();
    return key <= gap.low ? 0 : node.search(key).index;
  };
  const std::size_t begin = is_past_start ? 0 : std::min(first_from(range_.from), index);
  const std::size_t end = range_.to ? first_from(*range_.to) : node.count();
  if (index >= end) return nullptr;
  first_escaped_ = prefix_.empty() ? end : std::max(first_from(prefix_), begin);
  for (std::size_t i = first_escaped_; i < end && node.prefix().size() < prefix_.size(); ++i) {
    if (window_.at(i).key.size() < prefix_.size())
      throw_damaged(gap.leaf.page, "its keys are out of order");
  }
  take(resolver, index);
  begin_ = begin;
  end_ = end;
  const bool must_follow_others = store_.is_shared() && view_->kind() == View::Kind::newest;
  quick_end_ = unpacker_ || expires_ || must_follow_others || log_ ? begin : end;
  // Each step warms one or two lines of the next leaf.
  const std::size_t page_bytes = resolver.tree().pages().pool().page_bytes();
  warm_ = window_.next_leaf_hint();
  warm_end_ = warm_ == nullptr ? nullptr : warm_ + page_bytes - storage::cache_line_bytes;
  warm_step_ = storage::cache_line_bytes * (end * storage::cache_line_bytes < page_bytes ? 2 : 1);
  return &record_;
}

// Reading ahead by half of what was used bounds what a scan that stops can waste.
void Scanner::read_outside_value(const Resolver& resolver, std::size_t index) {
  const Pages& pages = resolver.tree().pages();
  if (expires_ && !unpacker_ && wanted_ == Wanted::keys) {
    with_deadline(deadline_of(pages, window_.at(index), nullptr), {}, long_value_);
    return;
  }
  const std::uint64_t reads_before = storage::BufferPool::reads_by_this_thread();
  const bool is_backward = index < at_;
  const std::size_t left = at_ == end_ ? 1 : is_backward ? index + 1 - begin_ : end_ - index;
  fetch_values(
      pages, std::min(values_read_++ / 2, left), Priority::passing,
      [&](std::size_t ahead) { return window_.at(is_backward ? index - ahead : index + ahead); });
  const Item item = window_.at(index);
  read_overflow(pages, item.payload, long_value_);
  if (is_key_leaf(window_.gap().leaf) && resolver.learns()) {
    resolver.tree().note_scattered_value(
        window_.gap(), index, {item.key, long_value_},
        storage::BufferPool::reads_by_this_thread() - reads_before);
  }
}

const Record* Scanner::take(const Resolver& resolver, std::size_t index) {
  const bool is_outside = window_.at(index).tag == Tag::overflow && value_mask_ != 0;
  if (is_outside) read_outside_value(resolver, index);
  const Item item = window_.at(index);
  record_ = record_of(item, index);
  if (is_outside) record_.value = long_value_;
  if (item.tag == Tag::dirty_value) {
    record_.value = window_.buffered_value(item);
  } else if (unpacker_) {
    unpacker_->unpack(record_.value, unpacked_);
    record_.value = unpacked_;
  }
  at_ = index;
  return &record_;
}

const Record* Scanner::forward(std::string from, bool inclusive) {
  return in_new_state([&](const Resolver& resolver) -> const Record* {
    while (!range_.to || from < *range_.to) {
      load(resolver, {from});
      const Position at = window_.node().search(from);
      const std::size_t index = at.index + (at.exact && !inclusive ? 1 : 0);
      if (index < window_.node().count()) {
        if (const Record* record = enter(resolver, index)) return record;
        break;
      }
      if (window_.gap().high.empty()) break;
      from = window_.gap().high;
      inclusive = true;
    }
    place_ = Place::after_all;
    return nullptr;
  });
}

// From the last record of a window that was current just now, and is not the last.
const Record* Scanner::forward_from_window() {
  const std::uint64_t seen_changes = changes_;
  bool has_advanced = false;
  const Record* record = in_new_state([&](const Resolver& resolver) -> const Record* {
    has_advanced = changes_ == seen_changes && (!range_.to || window_.gap().high < *range_.to) &&
                   window_.advance(resolver, scan());
    if (!has_advanced) return nullptr;
    ++streak_;
    return window_.node().count() > 0 ? enter(resolver, 0, true) : nullptr;
  });
  if (record != nullptr) return record;
  return forward(has_advanced ? window_.gap().low : window_.gap().high, true);
}

const Record* Scanner::backward(std::optional<std::string> before) {
  return in_new_state([&](const Resolver& resolver) -> const Record* {
    while (!before || *before > range_.from) {
      load(resolver,
           before ? Target{*before, Target::Side::before} : Target{"", Target::Side::last});
      const std::size_t end =
          before ? window_.node().search(*before).index : window_.node().count();
      if (end > 0) {
        if (window_.at(end - 1).key < range_.from) break;
        if (const Record* record = enter(resolver, end - 1)) return record;
        window_.gap().throw_misplaced();
      }
      before = window_.gap().low;
    }
    anchor_ = range_.from;
    place_ = Place::before_anchor;
    return nullptr;
  });
}

const Record* Scanner::first_unexpired(const Record* (Scanner::*step)()) {
  const Readable::Visit visit = view_->visit();
  if (!expires_) return (this->*step)();
  // A move that fails after passing expired records must leave the cursor where it began.
  const Place first_place = at_ != end_ ? Place::at_anchor : place_;
  first_anchor_ = at_ != end_ ? window_.at(at_).key : anchor_;
  const Record* record = nullptr;
  try {
    do {
      record = (this->*step)();
    } while (record != nullptr && deadline_in(record->value) <= view_->now());
  } catch (...) {
    begin_ = at_ = end_ = quick_end_ = 0;
    anchor_.swap(first_anchor_);
    place_ = first_place;
    throw;
  }
  if (record != nullptr)
    record_.value = wanted_ == Wanted::keys ? "" : record_.value.substr(deadline_bytes);
  return record;
}

const Record* Scanner::next() { return first_unexpired(&Scanner::next_stored); }
const Record* Scanner::previous() { return first_unexpired(&Scanner::previous_stored); }

const Record* Scanner::seek(std::string_view key) {
  const std::string from =
      std::max(table_ ? store_.keys().stored(*table_, key) : std::string(key), range_.from);
  let_go();
  anchor_ = range_.to ? std::min(from, *range_.to) : from;
  place_ = Place::before_anchor;
  streak_ = values_read_ = 0;
  return next();
}

const Record* Scanner::seek_last() {
  let_go();
  place_ = Place::after_all;
  streak_ = values_read_ = 0;
  return previous();
}

// The step within the window, or null if it is out of date.
const Record* Scanner::step_to(std::size_t index) {
  // A snapshot's window stays current, and its next steps can be quick again.
  if (view_->kind() == View::Kind::snapshot && is_current()) changes_ = store_changes_;
  const Record* const record = view_->read_within_visit([&](const Resolver& resolver) {
    has_lost_long_values_ = window_.at(index).tag == Tag::overflow && value_mask_ != 0 &&
                            window_.generation() != resolver.state().version.generation;
    return is_current() ? take(resolver, index) : nullptr;
  });
  view_->source().end_read();
  return record;
}

const Record* Scanner::next_stored() {
  if (at_ != end_) {
    if (const Record* record = at_ + 1 < end_ ? step_to(at_ + 1) : nullptr) return record;
    if (is_current()) {
      const bool is_last = end_ != window_.node().count() || window_.gap().high.empty();
      let_go();
      if (!is_last) return forward_from_window();
      place_ = Place::after_all;
    }
    streak_ -= std::min<std::size_t>(streak_, 1);  // The same gap again.
    let_go();
  }
  if (place_ != Place::after_all) return forward(anchor_, place_ == Place::before_anchor);
  store_.require_open();
  return nullptr;
}

const Record* Scanner::previous_stored() {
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

RecordSource all_records(std::shared_ptr<Scanner> scanner) {
  return [scanner = std::move(scanner)]() -> std::optional<Record> {
    if (Record record; scanner->quick_next(record)) return record;
    const Record* record = scanner->next();
    return record != nullptr ? std::optional(*record) : std::nullopt;
  };
}

}  // namespace belga::store
