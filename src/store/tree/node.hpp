// Sorted entries in a slotted layout: a leaf, a run, the separators of an inner page, or the
// records lifted into a twig. Its parts follow one another with no gaps:
//
//   NodeHeader
//   note      u32, if flagged: what an inner page knows about its first child
//   prefix    the bytes that all keys share; the rest of a key is its suffix
//   heads     u32 each: the first four bytes of the suffix, as a number that sorts like them
//   offsets   u16 each, and one more: where each cell begins, and where the last ends
//   cells     suffix length << 2 | tag, in one byte or two; the suffix after its head; the payload
#pragma once

#include <span>
#include <string>
#include <vector>

#include "belga/db.hpp"
#include "store/file/page.hpp"
#include "store/tree/arena.hpp"

namespace belga::store {

enum class Tag : std::uint8_t {
  value,        // The payload is the value; for a separator, the child to its right.
  overflow,     // The payload is a Reference to a value outside the leaf.
  dirty_value,  // A record in a twig or run that is newer than what lies below.
  tombstone,    // An erase, likewise.
};

constexpr bool is_dirty(Tag tag) { return tag == Tag::dirty_value || tag == Tag::tombstone; }

// By how many records a gap grows if an entry with one tag takes the place of one with another.
constexpr int growth_by(Tag old_tag, Tag new_tag) {
  return (old_tag == Tag::tombstone ? 1 : 0) - (new_tag == Tag::tombstone ? 1 : 0);
}

// A separator's payload is the child's id, and then its note unless the cell is from format 1.
inline Link child_in(std::string_view payload) {
  return payload.size() == sizeof(Link) ? load<Link>(payload.data()) : load<PageId>(payload.data());
}

inline std::size_t shared_bytes(std::string_view left, std::string_view right) {
  const std::size_t limit = std::min(left.size(), right.size());
  std::size_t shared = 0;
  for (; shared + sizeof(std::uint64_t) <= limit; shared += sizeof(std::uint64_t)) {
    const auto differing = load<std::uint64_t>(&left[shared]) ^ load<std::uint64_t>(&right[shared]);
    if (differing != 0) return shared + std::countr_zero(differing) / 8;
  }
  while (shared < limit && left[shared] == right[shared]) ++shared;
  return shared;
}

// The same as <, without a call.
inline bool is_before(std::string_view left, std::string_view right) {
  const std::size_t shared = shared_bytes(left, right);
  if (shared == left.size() || shared == right.size()) return left.size() < right.size();
  return static_cast<unsigned char>(left[shared]) < static_cast<unsigned char>(right[shared]);
}

// A decoded entry.
struct Item {
  std::string_view key;
  std::string_view payload;
  Tag tag = Tag::value;
  std::uint8_t heat = 0;  // Lifted records only.
};
using Items = std::vector<Item>;

// As stored.
struct NodeHeader {
  std::uint16_t count = 0;
  std::uint16_t prefix_bytes = 0;
  std::uint8_t level = 0;  // Leaves are at 0 and twigs at 1.
  std::uint8_t flags = 0;
  std::uint16_t insert_streak = 0;  // Leaves: see note_insert.
  std::uint32_t link = 0;           // Separators: the first child. Lifted records: their base time.
};
static_assert(sizeof(NodeHeader) == 12);

namespace node_layout {
using Head = std::uint32_t;
using Offset = std::uint16_t;
inline constexpr std::size_t head_bytes = sizeof(Head);
inline constexpr std::size_t slot_bytes = sizeof(Head) + sizeof(Offset);
inline constexpr std::size_t empty_bytes = sizeof(NodeHeader) + sizeof(Offset);
inline constexpr unsigned has_lifted = 1;
inline constexpr unsigned has_filters = 2;
inline constexpr unsigned has_note = sizeof(Link::note);  // So the flag is also its size.
inline constexpr unsigned tag_bits = 2;
inline constexpr unsigned long_form = 0x80;  // In a cell's first byte: a second one follows.

inline Head head_of(std::string_view suffix) {
  if (suffix.size() >= head_bytes) return __builtin_bswap32(load<Head>(suffix.data()));
  if (suffix.empty()) return 0;
  // The first, middle and last bytes are all of them, with no loop whose length must be guessed.
  const auto placed = [suffix](std::size_t i) {
    return Head{static_cast<unsigned char>(suffix[i])} << (24 - 8 * i);
  };
  return placed(0) | placed(suffix.size() / 2) | placed(suffix.size() - 1);
}

constexpr std::size_t tail_bytes(std::size_t suffix_bytes) {
  return suffix_bytes > head_bytes ? suffix_bytes - head_bytes : 0;
}

constexpr std::size_t cell_bytes(std::size_t suffix_bytes, std::size_t payload_bytes) {
  return (suffix_bytes << tag_bits < long_form ? 1 : 2) + tail_bytes(suffix_bytes) + payload_bytes;
}
}  // namespace node_layout

struct Cell {
  Tag tag;
  std::size_t suffix_bytes;
  std::string_view tail;
  std::string_view payload;
};

inline Cell decode_cell(const char* at, const char* end) {
  // Keys of mixed lengths would make a branch here unpredictable.
  const std::size_t first = static_cast<unsigned char>(*at);
  const std::size_t is_long = first / node_layout::long_form;
  const std::size_t word =
      (first % node_layout::long_form) << 8 * is_long | static_cast<unsigned char>(at[is_long]);
  at += 1 + is_long;
  const std::size_t suffix_bytes = word >> node_layout::tag_bits;
  const char* payload = at + node_layout::tail_bytes(suffix_bytes);
  return {static_cast<Tag>(word % (1U << node_layout::tag_bits)),
          suffix_bytes,
          {at, payload},
          {payload, end}};
}

// With room for what tells the tables apart.
inline constexpr std::size_t max_stored_key_bytes = max_key_bytes + 16;
using KeyBuffer = std::array<char, max_stored_key_bytes + node_layout::head_bytes>;

// The first entry at or after a key.
struct Position {
  std::size_t index;
  bool exact;
};

enum class NodeRole { leaf, separators, lifted };

// A view of a node that is known to be well formed.
class Node {
 public:
  explicit Node(const std::byte* at)
      : at_(reinterpret_cast<const char*>(at)),
        count_(load<std::uint16_t>(at + offsetof(NodeHeader, count))),
        heads_(prefix_at() + load<std::uint16_t>(at + offsetof(NodeHeader, prefix_bytes))) {}

  NodeHeader header() const { return load<NodeHeader>(at_); }
  std::size_t count() const { return count_; }
  std::size_t size_bytes() const { return cell_at(count_) - at_; }
  std::string_view prefix() const { return {prefix_at(), heads_}; }
  Link first_child() const {
    const bool has_note = (header().flags & node_layout::has_note) != 0;
    return {PageId{header().link}, has_note ? load<std::uint32_t>(at_ + sizeof(NodeHeader)) : 0};
  }

  Position search(std::string_view key) const { return search_from(first_candidate(key), key); }
  // The same in two steps, of which the first reads no cell.
  std::size_t first_candidate(std::string_view key) const;
  Position search_from(std::size_t first, std::string_view key) const;
  void warm_cell(std::size_t candidate) const {
    if (candidate >= count_) return;
    __builtin_prefetch(cell_at(candidate));
    __builtin_prefetch(cell_at(candidate + 1) - 1);
  }
  // Asks for the lines that a search would end in if the keys were evenly spread.
  void warm_around(std::string_view key) const;
  // About how far a key lies on the way from entry index - 1 to the next, from 0 to 1.
  float share_before(std::size_t index, std::string_view key) const;

  Cell cell(std::size_t index) const { return decode_cell(cell_at(index), cell_at(index + 1)); }
  std::string_view key(std::size_t index, KeyBuffer& buffer) const;
  // Appends entries [first, end), with their bytes copied into the arena.
  void decode(std::size_t first, std::size_t end, Arena& arena, Items& into) const;
  void decode(Arena& arena, Items& into) const { decode(0, count_, arena, into); }
  // The same for the keys from `low` up to `high`, where an empty one is no bound.
  void decode_between(std::string_view low, std::string_view high, Arena& arena, Items& into) const;

 private:
  friend class NodeEditor;
  friend class NodeWalk;
  friend bool well_formed_cells(const Node& node, std::size_t room_bytes, NodeRole role);
  static constexpr std::size_t before_all = SIZE_MAX;

  const char* prefix_at() const {
    return at_ + sizeof(NodeHeader) + (at_[offsetof(NodeHeader, flags)] & node_layout::has_note);
  }
  node_layout::Head head(std::size_t index) const {
    return load<node_layout::Head>(heads_ + index * node_layout::head_bytes);
  }
  const char* offsets() const { return heads_ + count_ * node_layout::head_bytes; }
  std::size_t offset(std::size_t index) const {
    return load<node_layout::Offset>(offsets() + index * sizeof(node_layout::Offset));
  }
  const char* cells() const { return offsets() + (count_ + 1) * sizeof(node_layout::Offset); }
  const char* cell_at(std::size_t index) const { return cells() + offset(index); }
  std::size_t heads_below(node_layout::Head head) const;
  int compare_tail(std::size_t index, std::string_view suffix) const;

  const char* at_;
  std::size_t count_;
  const char* heads_;
};

// Halves without branching down to a window that a few vector comparisons finish. The compiler
// lowers the vector type to whatever the target has.
inline std::size_t Node::heads_below(node_layout::Head wanted) const {
  using node_layout::Head;
  using Lanes = Head __attribute__((vector_size(16)));
  constexpr std::size_t window = 16;
  std::size_t first = 0;
  if (count_ < window) {
    for (std::size_t i = 0; i < count_; ++i) first += head(i) < wanted ? 1 : 0;
    return first;
  }
  for (std::size_t left = count_; left > window; left -= left / 2) {
    first += left / 2 * static_cast<std::size_t>(head(first + left / 2 - 1) < wanted);
  }
  first = std::min(first, count_ - window);
  const char* at = heads_ + first * sizeof(Head);
  const auto below = [&](std::size_t part) {
    return load<Lanes>(at + part * sizeof(Lanes)) < wanted;
  };
  const auto minus_counts = below(0) + below(1) + below(2) + below(3);
  return first - (minus_counts[0] + minus_counts[1] + minus_counts[2] + minus_counts[3]);
}

// Orders an entry against a suffix with the same head.
inline int Node::compare_tail(std::size_t index, std::string_view suffix) const {
  const Cell entry = cell(index);
  if (suffix.size() > node_layout::head_bytes) {
    suffix.remove_prefix(node_layout::head_bytes);
    return entry.tail.compare(suffix);
  }
  return static_cast<int>(entry.suffix_bytes) - static_cast<int>(suffix.size());
}

inline std::size_t Node::first_candidate(std::string_view key) const {
  const std::string_view shared = prefix();
  const std::size_t same = shared_bytes(key, shared);
  if (same == shared.size()) return heads_below(node_layout::head_of(key.substr(same)));
  return is_before(key, shared) ? before_all : count_;
}

inline Position Node::search_from(std::size_t first, std::string_view key) const {
  if (first >= count_) return {first == before_all ? 0 : count_, false};
  const std::string_view suffix(key.data() + prefix().size(), key.size() - prefix().size());
  const node_layout::Head wanted = node_layout::head_of(suffix);
  // Mostly one entry has this head, or none, so the first probes are the next ones.
  std::size_t end = count_;
  for (int probes = 0; first < end; ++probes) {
    if (probes < 2 && head(first) != wanted) break;
    const std::size_t middle = probes < 2 ? first : first + (end - first) / 2;
    const int order = head(middle) != wanted ? 1 : compare_tail(middle, suffix);
    if (order == 0) return {middle, true};
    if (order < 0) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  return {first, false};
}

inline float Node::share_before(std::size_t index, std::string_view key) const {
  const node_layout::Head low = head(index - 1);
  const node_layout::Head at =
      node_layout::head_of(key.substr(std::min(prefix().size(), key.size())));
  return std::min(static_cast<float>(at - low) / (static_cast<float>(head(index) - low) + 1), 1.0F);
}

inline void Node::warm_around(std::string_view key) const {
  if (count_ < 64) return;
  const node_layout::Head low = head(0);
  const node_layout::Head at =
      node_layout::head_of(key.substr(std::min(prefix().size(), key.size())));
  const float share = std::min(
      static_cast<float>(at - low) / (static_cast<float>(head(count_ - 1) - low) + 1), 1.0F);
  const auto index = static_cast<std::size_t>(share * static_cast<float>(count_));
  __builtin_prefetch(heads_ + index * node_layout::head_bytes - 32);
  __builtin_prefetch(heads_ + index * node_layout::head_bytes + 32);
  __builtin_prefetch(offsets() + index * sizeof(node_layout::Offset));
  __builtin_prefetch(cells() +
                     static_cast<std::size_t>(share * static_cast<float>(offset(count_))));
}

// Whether a node at the start of `room` can be used without reading outside it.
bool well_formed(std::span<const std::byte> room, NodeRole role);

inline Items::const_iterator first_at_or_after(const Items& items, std::string_view key) {
  return std::partition_point(items.begin(), items.end(),
                              [key](const Item& item) { return item.key < key; });
}

inline Position search(const Items& items, std::string_view key) {
  const auto at = first_at_or_after(items, key);
  return {static_cast<std::size_t>(at - items.begin()), at != items.end() && at->key == key};
}

}  // namespace belga::store
