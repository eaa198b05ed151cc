// What a parent knows about a page. Zero bits mean "unknown", which is all that format 1 says.
//
//   bits 16 to 30   the page's generation, modulo 32,767, plus one
//   bit 15          a leaf: it is a key leaf
//   bit 14          a leaf: writes above it may have outdated its count
//   bit 13          a leaf: none of its values lies outside it
//   bits 0 to 12    a count, plus one. A leaf: the records of its gap, those lifted above it
//                   included. A run: its tombstones
#pragma once

#include <optional>

#include "storage/page_id.hpp"

namespace belga::store {

using Link = storage::PageLink;
// The number of the commit that wrote a page.
using Generation = std::uint64_t;

namespace link_layout {
inline constexpr unsigned stamp_shift = 16;
inline constexpr std::uint32_t stamps = (1U << 15) - 1;
inline constexpr std::uint32_t key_leaf = 1U << 15;
inline constexpr std::uint32_t outdated_count = 1U << 14;
inline constexpr std::uint32_t no_references = 1U << 13;
inline constexpr std::uint32_t count = no_references - 1;

constexpr std::uint32_t stamp_of(Generation generation) { return generation % stamps + 1; }
}  // namespace link_layout

constexpr Link link_to(storage::PageId page, Generation generation) {
  return {page, link_layout::stamp_of(generation) << link_layout::stamp_shift};
}

constexpr bool may_lead_to(Link link, Generation generation) {
  return link.note == 0 ||
         link.note >> link_layout::stamp_shift == link_layout::stamp_of(generation);
}

// The first generation from `earliest` on that the link may lead to.
constexpr Generation earliest_birth(Link link, Generation earliest) {
  using namespace link_layout;
  if (link.note == 0) return earliest;
  return earliest + ((link.note >> stamp_shift) + stamps - stamp_of(earliest)) % stamps;
}

constexpr bool may_hold_references(Link leaf) {
  return (leaf.note & link_layout::no_references) == 0;
}

constexpr bool is_key_leaf(Link leaf) { return (leaf.note & link_layout::key_leaf) != 0; }

// It may be outdated, and is then only an estimate.
constexpr std::optional<std::size_t> count_in(Link link) {
  const std::uint32_t stored = link.note & link_layout::count;
  return stored == 0 ? std::nullopt : std::optional<std::size_t>(stored - 1);
}

constexpr std::optional<std::size_t> records_of(Link leaf) {
  return (leaf.note & link_layout::outdated_count) == 0 ? count_in(leaf) : std::nullopt;
}

constexpr Link with_count(Link link, std::size_t count) {
  const bool fits = link.note != 0 && count < link_layout::count;
  link.note =
      (link.note & ~(link_layout::count | link_layout::outdated_count)) | (fits ? count + 1 : 0);
  return link;
}

constexpr Link with_outdated_count(Link leaf) {
  if (count_in(leaf)) leaf.note |= link_layout::outdated_count;
  return leaf;
}

// For a change to the dirty records above a leaf: by how many its gap has grown, if that is known.
constexpr Link recounted(Link leaf, std::optional<int> growth) {
  const std::optional<std::size_t> records = records_of(leaf);
  return records && growth ? with_count(leaf, *records + *growth) : with_outdated_count(leaf);
}

}  // namespace belga::store
