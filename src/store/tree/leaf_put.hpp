#pragma once

#include "store/tree/node_writer.hpp"
#include "store/tree/table_prefix.hpp"

namespace belga::store {

// A leaf remembers where an ascending streak of inserts would go on, and up to three steps of it.
inline constexpr unsigned streak_length_bits = 2;
inline constexpr unsigned long_streak = (1U << streak_length_bits) - 1;

constexpr std::uint16_t note_insert(std::uint16_t streak, std::size_t index) {
  const unsigned length =
      streak >> streak_length_bits == index ? std::min((streak & long_streak) + 1, long_streak) : 0;
  return (index + 1) << streak_length_bits | length;
}

inline std::size_t stored_entry_bytes(const Cell& cell) {
  return node_layout::slot_bytes + node_layout::cell_bytes(cell.suffix_bytes, cell.payload.size());
}

// Whether a record stays whole in its leaf. Values that expire go to value pages from a smaller
// size on. They lie there in order of arrival, so that whole pages expire together.
inline bool is_short(std::string_view key, std::size_t value_bytes, std::size_t body_bytes) {
  if (value_bytes >= 100 + 3 * key.size() && table_prefix::looks_expiring(key)) return false;
  return node_layout::slot_bytes + node_layout::cell_bytes(key.size(), value_bytes) <=
         (body_bytes - node_layout::empty_bytes) / 2;
}

// Whether a key leaf keeps this value outside. Its key is then stored twice.
inline bool is_worth_scattering(const Item& record) {
  return record.payload.size() >= 64 + record.key.size();
}

// A put that changes one entry of a leaf, and leaves the others undecoded.
class LeafPut {
 public:
  // Nothing if the leaf has no room.
  static std::optional<LeafPut> plan(const Node& leaf, const Item& item, std::size_t body_bytes) {
    const Position at = leaf.search(item.key);
    const std::optional<Cell> old = at.exact ? std::optional(leaf.cell(at.index)) : std::nullopt;
    if (old && old->tag == item.tag && old->payload.size() == item.payload.size())
      return LeafPut(item, at, true);
    if (!NodeEditor::has_room(leaf, body_bytes, item, old ? stored_entry_bytes(*old) : 0))
      return std::nullopt;
    return LeafPut(item, at, false);
  }

  Position position() const { return at_; }

  // To the planned leaf, or a copy of it.
  void apply(std::span<std::byte> body) const noexcept {
    NodeEditor editor(body);
    if (has_same_shape_) return editor.set_payload(at_.index, item_.payload);
    if (at_.exact) {
      editor.remove(at_.index);
    } else {
      NodeHeader header = Node(body.data()).header();
      header.insert_streak = note_insert(header.insert_streak, at_.index);
      editor.set_header(header);
    }
    editor.insert(at_.index, item_);
  }

 private:
  LeafPut(const Item& item, Position at, bool has_same_shape)
      : item_(item), at_(at), has_same_shape_(has_same_shape) {}

  Item item_;
  Position at_;
  bool has_same_shape_;
};

}  // namespace belga::store
