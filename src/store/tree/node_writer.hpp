#pragma once

#include <functional>
#include <optional>

#include "store/tree/node.hpp"

namespace belga::store {

// The shortest key that is after `left` and not after `right`.
inline std::string_view shortest_separator(std::string_view left, std::string_view right) {
  return right.substr(0, shared_bytes(left, right) + 1);
}

[[noreturn]] void throw_keys_out_of_order();

// What an item takes in a node whose keys share `prefix_bytes`.
inline std::size_t entry_bytes(const Item& item, std::size_t prefix_bytes) {
  if (item.key.size() < prefix_bytes) throw_keys_out_of_order();
  return node_layout::slot_bytes +
         node_layout::cell_bytes(item.key.size() - prefix_bytes, item.payload.size());
}

inline std::size_t prefix_bytes(std::span<const Item> items) {
  return items.empty() ? 0 : shared_bytes(items.front().key, items.back().key);
}

std::size_t node_bytes(std::span<const Item> items);

// The size of a node whose items are added one at a time.
class GrowingNode {
 public:
  // `items` are those of the last call, and one more.
  std::size_t grow_to(std::span<const Item> items) {
    const std::size_t shared = prefix_bytes(items);
    const bool keeps_prefix = items.size() > 1 && shared == shared_;
    bytes_ = keeps_prefix ? bytes_ + entry_bytes(items.back(), shared) : node_bytes(items);
    shared_ = shared;
    return bytes_;
  }

 private:
  std::size_t shared_ = 0;
  std::size_t bytes_ = 0;
};

// Writes a node and zeroes the rest of `room`. Returns the node's size.
std::size_t write_node(std::span<std::byte> room, NodeHeader header, std::span<const Item> items,
                       std::uint32_t note = 0);

// Where to cut units [0, weights.size()) so that every part fits: at `first_cut` if given, then
// at the middle by weight. Returns the parts' ends.
std::vector<std::size_t> cut_to_fit(std::span<const std::size_t> weights,
                                    std::optional<std::size_t> first_cut,
                                    const std::function<bool(std::size_t, std::size_t)>& fits);
// Where to cut items into the fewest nodes: all but the last as full as they go, or all about
// equally full. There is always one.
std::vector<std::size_t> cut_greedily(std::span<const Item> items, std::size_t room_bytes);
std::vector<std::size_t> cut_evenly(std::span<const Item> items, std::size_t room_bytes);
std::size_t middle_by_weight(std::span<const std::size_t> weights);

// Changes one entry of a node that has the page to itself, without decoding the others.
class NodeEditor {
 public:
  explicit NodeEditor(std::span<std::byte> room) : room_(room) {}

  // Whether an item can go in once `freed_bytes` have come out.
  static bool has_room(const Node& node, std::size_t room_bytes, const Item& item,
                       std::size_t freed_bytes = 0);

  void insert(std::size_t index, const Item& item);
  void remove(std::size_t index);
  // The new payload has the old one's size.
  void set_payload(std::size_t index, std::string_view payload);
  void set_tag(std::size_t index, Tag tag);
  void set_header(const NodeHeader& header) { save<NodeHeader>(room_.data(), header); }

 private:
  std::span<std::byte> room_;
};

}  // namespace belga::store
