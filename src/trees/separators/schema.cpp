#include "trees/separators/schema.hpp"

namespace belga::trees::separators {

std::size_t Schema::encoded_bytes(const Node& node) {
  model::verify(node.size() < max_children, "a node has too few or many keys");
  std::size_t bytes = NodeBytes::separators_at(node.size());
  for (const Node::Entry& entry : node.entries) bytes += entry.key.view().stored_bytes();
  return bytes;
}

void Schema::encode(const Node& node, std::byte* at) {
  const std::size_t keys = node.size();
  storage::save<std::uint8_t>(at, keys);
  for (std::size_t i = 0; i <= keys; ++i) {
    const Node::Link& link = node.links[i];
    model::verify(!is_inner(link), "a preferred path is longer than the reference tree is deep");
    std::byte* const fields = at + NodeBytes::link_at(i);
    storage::save<Depth>(fields + NodeBytes::min_depth_in_link, link.tag.min_depth);
    storage::save<Depth>(fields + NodeBytes::max_depth_in_link, link.tag.max_depth);
    NodeBytes::save_child(fields, link.node);
  }
  std::byte* text = at + NodeBytes::separators_at(keys);
  for (std::size_t i = 0; i < keys; ++i) {
    const SeparatorView separator = node.entries[i].key.view();
    storage::save<Depth>(at + NodeBytes::depths_at(keys) + i, node.entries[i].note.depth);
    storage::save<std::uint8_t>(at + NodeBytes::codes_at(keys) + i, separator.code);
    text = std::copy_n(separator.bytes, separator.stored_bytes(), text);
  }
}

void Schema::decode(std::span<const std::byte> record, Node& node) {
  const NodeBytes bytes(record);
  node.entries.resize(bytes.size());
  node.links.resize(bytes.size() + 1);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    node.entries[i].key.assign(bytes.separator(i));
    node.entries[i].note.depth = bytes.depth(i);
  }
  for (std::size_t i = 0; i <= bytes.size(); ++i) node.links[i] = {bytes.child(i), bytes.tag(i)};
}

}  // namespace belga::trees::separators
