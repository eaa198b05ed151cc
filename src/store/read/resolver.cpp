#include "store/read/resolver.hpp"

#include "store/read/measures.hpp"
#include "store/tree/overlay.hpp"

namespace belga::store {

bool Resolver::find_packed(std::string_view key, ValueSlot& value, const Unpacker& unpacker,
                           bool fetched) const {
  std::string packed;
  ValueSlot slot{packed, value.wants_long};
  if (!find_in_tree(key, slot, fetched)) return false;
  if (value.wants_long) unpacker.unpack(packed, value.bytes);
  value.size = value.wants_long ? value.bytes.size() : Unpacker::size_of(packed, slot.size);
  return true;
}

void Resolver::find_all(std::span<const std::string_view> keys,
                        std::span<std::optional<std::string>> values,
                        const std::function<std::shared_ptr<const Unpacker>()>& unpacker) const {
  std::string buffered_value;
  // Each series of keys that the buffers do not know goes to the tree as one.
  for (std::size_t first = 0; first < keys.size();) {
    std::size_t end = state_.has_buffered_writes() ? first : keys.size();
    Finding finding = Finding::unknown;
    ValueSlot slot{buffered_value};
    while (end < keys.size() && (finding = buffered_.find(keys[end], slot)) == Finding::unknown)
      ++end;
    if (finding == Finding::found) values[end] = buffered_value;
    if (end > first) {
      find_all_in_tree(keys.subspan(first, end - first), values.subspan(first, end - first),
                       unpacker().get());
    }
    first = end + 1;
  }
}

void Resolver::find_all_in_tree(std::span<const std::string_view> keys,
                                std::span<std::optional<std::string>> values,
                                const Unpacker* unpacker) const {
  const Link root = state_.version.root;
  const std::size_t done = unpacker == nullptr ? tree_.get_at_hand(root, keys, values) : 0;
  if (done == keys.size()) return;
  tree_.with_leaves_fetched(root, keys.subspan(done), [&](std::size_t index, bool fetched) {
    const std::size_t i = done + index;
    ValueSlot value{values[i].emplace()};
    const bool found = unpacker != nullptr ? find_packed(keys[i], value, *unpacker, fetched)
                                           : find_in_tree(keys[i], value, fetched);
    if (!found) values[i].reset();
  });
}

Items Resolver::combine(Items of_tree, const Items& writes, const Bounds& bounds) {
  keep_inside(of_tree, bounds);
  overlay(of_tree, writes, Onto::changes);
  std::erase_if(of_tree, [](const Item& each) { return each.tag == Tag::tombstone; });
  return of_tree;
}

std::uint64_t Resolver::count(const Range& range, const std::function<void()>& on_hint) const {
  const Link root = state_.version.root;
  std::uint64_t records = 0;
  const auto on_counted = [&](const Gap& gap, std::size_t found) {
    if (!learns()) return;
    tree_.note_count(state_.version, gap, found);
    on_hint();
  };
  std::string head;
  buffered_.for_each(
      range, [&](const Range& part) { records += count_records(tree_, root, part, on_counted); },
      [&](const Item& write, bool hides_tree) {
        ValueSlot slot{.bytes = head, .wants_long = false};
        records += write.tag == Tag::tombstone ? 0 : 1;
        records -= !hides_tree && tree_.lookup(root, write.key, slot) ? 1 : 0;
      });
  return records;
}

// A buffered put counts as if its key were new.
std::uint64_t Resolver::estimate_bytes(const Range& range) const {
  std::uint64_t bytes = 0;
  buffered_.for_each(
      range,
      [&](const Range& part) { bytes += store::estimate_bytes(tree_, state_.version.root, part); },
      [&](const Item& write, bool /*hides_tree*/) {
        if (write.tag != Tag::tombstone) bytes += write.key.size() + write.payload.size();
      });
  return bytes;
}

}  // namespace belga::store
