#pragma once

#include <bit>

#include "trees/path_node.hpp"
#include "trees/separators/separator.hpp"

namespace belga::trees::separators {

// No way down the reference tree of this many separators is longer.
constexpr std::size_t height_limit(std::uint64_t separators) {
  return 3 * std::bit_width(separators) / 2 + 1;
}

// After more inserts and erases than this, the whole tree is built again.
constexpr std::uint64_t update_limit(std::uint64_t separators) { return separators / 2 + 8; }

inline constexpr std::uint32_t max_separators = UINT32_MAX;
// So large that every preferred path is one node, even just before a rebuild.
inline constexpr std::size_t max_children = height_limit(max_separators) + 2;

// A node in place, with its sizes verified.
//
//   u8 n | n + 1 links | u8 depth[n] | u8 code[n] | the stored bytes of n separators
//   link: u32 page | u16 slot | u8 min depth | u8 max depth
//
// A null link is a gap. Its page is the leaf, its slot the inverse of the upper half of the leaf's
// note, and its depths the lower half. Every other link is marked.
class NodeBytes {
 public:
  static constexpr std::size_t links_at = 1;
  static constexpr std::size_t slot_in_link = sizeof(storage::PageId);
  static constexpr std::size_t min_depth_in_link = slot_in_link + sizeof(model::NodeId::slot);
  static constexpr std::size_t max_depth_in_link = min_depth_in_link + sizeof(Depth);
  static constexpr std::size_t link_bytes = max_depth_in_link + sizeof(Depth);

  static constexpr std::size_t link_at(std::size_t index) { return links_at + index * link_bytes; }
  static constexpr std::size_t depths_at(std::size_t keys) { return link_at(keys + 1); }
  static constexpr std::size_t codes_at(std::size_t keys) { return depths_at(keys) + keys; }
  static constexpr std::size_t separators_at(std::size_t keys) { return codes_at(keys) + keys; }

  explicit NodeBytes(std::span<const std::byte> record)
      : data_(record.data()), size_(std::to_integer<std::size_t>(record.front())) {
    model::verify(size_ >= 1 && size_ < max_children && separators_at(size_) <= record.size(),
                  "a node has too few or many keys");
    std::size_t at = separators_at(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      starts_[i] = at;
      const SeparatorView stored{code(i), nullptr};
      has_tails_ |= stored.is_long();
      at += stored.stored_bytes();
    }
    model::verify(at == record.size(), "a node is not as long as its record");
  }

  // The same node, after its record was copied to `data`.
  void rebase(const std::byte* data) { data_ = data; }

  std::size_t size() const { return size_; }
  bool has_tails() const { return has_tails_; }
  SeparatorView separator(std::size_t i) const { return {code(i), data_ + starts_[i]}; }
  Depth depth(std::size_t i) const { return storage::load<Depth>(data_ + depths_at(size_) + i); }
  model::NodeId child(std::size_t i) const {
    const std::byte* link = data_ + link_at(i);
    model::NodeId id{storage::load<storage::PageId>(link),
                     storage::load<std::uint16_t>(link + slot_in_link)};
    if (id.null()) id.spare = storage::load<std::uint16_t>(link + min_depth_in_link);
    return id;
  }
  static void save_child(std::byte* link, model::NodeId id) {
    storage::save<storage::PageId>(link, id.page);
    storage::save<std::uint16_t>(link + slot_in_link, id.slot);
    if (id.null()) storage::save<std::uint16_t>(link + min_depth_in_link, id.spare);
  }
  PathTag tag(std::size_t i) const {
    if (child(i).null()) return {0, 0, 1, true};
    return {storage::load<Depth>(data_ + link_at(i) + min_depth_in_link),
            storage::load<Depth>(data_ + link_at(i) + max_depth_in_link), 1, true};
  }

 private:
  std::uint8_t code(std::size_t i) const {
    return storage::load<std::uint8_t>(data_ + codes_at(size_) + i);
  }

  const std::byte* data_;
  std::size_t size_;
  bool has_tails_ = false;
  std::array<std::uint16_t, max_children> starts_;
};

inline constexpr std::size_t max_node_bytes = NodeBytes::separators_at(max_children - 1) +
                                              (max_children - 1) * SeparatorView::most_stored_bytes;

struct Schema : PathHooks {
  using Node = model::Node<Separator, PathNote, PathTag>;

  static std::size_t encoded_bytes(const Node& node);
  static void encode(const Node& node, std::byte* at);
  static void decode(std::span<const std::byte> record, Node& node);
};

using Node = Schema::Node;

constexpr model::NodeId gap_of(storage::PageLink leaf) {
  return {leaf.page, static_cast<std::uint16_t>(~leaf.note >> 16),
          static_cast<std::uint16_t>(leaf.note)};
}

constexpr storage::PageLink leaf_of(model::NodeId gap) {
  const std::uint32_t upper = model::NodeId::no_slot - gap.slot;
  return {gap.page, upper == 0 ? 0 : upper << 16 | gap.spare};
}

// The first index in 0..size at which `passes` is false, given that it is true for a prefix.
template <typename Passes>
std::size_t count_passed(std::size_t size, const Passes& passes) {
  std::size_t low = 0;
  while (low < size) {
    const std::size_t middle = (low + size) / 2;
    if (passes(middle)) {
      low = middle + 1;
    } else {
      size = middle;
    }
  }
  return low;
}

}  // namespace belga::trees::separators
