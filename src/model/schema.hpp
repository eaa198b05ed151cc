#pragma once

#include <span>
#include <type_traits>

#include "model/failure.hpp"
#include "model/node.hpp"
#include "storage/bytes.hpp"

namespace belga::model {

// The keys of the laboratory's trees, 1..N.
using Key = std::uint32_t;

// A schema says what a tree's nodes hold and how they are stored. This one serves every tree whose
// notes and tags are plain bytes; such a tree derives from it to replace summarize or neighbour.
//
//   u16 n | n times (key, note) | n + 1 times (u32 page, u16 slot if pages are shared, tag)
template <typename Note = Nothing, typename Tag = Nothing, bool shared_pages = false>
struct FixedSchema {
  using Node = model::Node<Key, Note, Tag>;

  // Brings the tag of the link to `child` up to date.
  static void summarize(const Node& /*child*/, Tag& /*tag*/) {}
  // The node beside which a new child of `parent`, itself stored at `id`, is best placed.
  static NodeId neighbour(const Node& /*parent*/, NodeId id, const Tag& /*child*/) { return id; }

  static constexpr std::size_t bytes_for_keys(std::size_t keys) {
    return sizeof(Count) + keys * (sizeof(Key) + width<Note>)+(keys + 1) * link_bytes;
  }
  static constexpr std::size_t full_node_bytes(std::size_t B) { return bytes_for_keys(B - 1); }
  static std::size_t encoded_bytes(const Node& node) { return bytes_for_keys(node.size()); }

  static void encode(const Node& node, std::byte* at) {
    put(at, static_cast<Count>(node.size()));
    for (const auto& entry : node.entries) {
      put(at, entry.key);
      put(at, entry.note);
    }
    for (const auto& link : node.links) {
      put(at, link.node.page);
      if constexpr (shared_pages) put(at, link.node.slot);
      put(at, link.tag);
    }
  }

  static void decode(std::span<const std::byte> bytes, Node& node) {
    const std::byte* at = bytes.data();
    Count keys = 0;
    if (bytes.size() >= sizeof keys) take(at, keys);
    verify(bytes_for_keys(keys) <= bytes.size(), "a node is longer than its record");
    node.entries.resize(keys);
    node.links.resize(keys + 1);
    for (auto& entry : node.entries) {
      take(at, entry.key);
      take(at, entry.note);
    }
    for (auto& link : node.links) {
      take(at, link.node.page);
      link.node.slot = link.node.page == storage::no_page ? NodeId::no_slot : 0;
      if constexpr (shared_pages) take(at, link.node.slot);
      take(at, link.tag);
    }
  }

 private:
  using Count = std::uint16_t;

  template <typename T>
  static constexpr std::size_t width = std::is_empty_v<T> ? 0 : sizeof(T);
  static constexpr std::size_t link_bytes =
      sizeof(storage::PageId) + (shared_pages ? sizeof(NodeId::slot) : 0) + width<Tag>;

  template <typename T>
  static void put(std::byte*& at, const T& value) {
    if constexpr (!std::is_empty_v<T>) storage::save<T>(at, value);
    at += width<T>;
  }
  template <typename T>
  static void take(const std::byte*& at, T& value) {
    if constexpr (!std::is_empty_v<T>) value = storage::load<T>(at);
    at += width<T>;
  }
};

}  // namespace belga::model
