// Values outside their leaves. A long value is one that cannot stay in a leaf, and a scattered one
// is a shorter one whose leaf is a key leaf. reference.hpp says what parts they have.
#pragma once

#include "store/file/draft.hpp"
#include "store/tree/reference.hpp"

namespace belga::store {

// A head of this length tells a compressed value's size, or an expiring one's deadline.
inline constexpr std::size_t least_head_bytes = 8;

// A head would nearly double the size of a key leaf, so only those two uses get it one.
inline std::size_t scattered_head_bytes(const TreeState& tree) {
  return tree.catalogued.any_was_compressed || tree.catalogued.any_was_expiring ? least_head_bytes
                                                                                : 0;
}

// Such a value only passes through the pool, or it would push everything else out.
inline bool is_too_long_to_cache(const Pages& pages, std::size_t value_bytes) {
  return value_bytes / pages.body_bytes() > pages.pool().frames() / 8;
}

// These two return the reference. That of a long value takes at most `room` bytes.
std::string write_long_value(Draft& draft, std::string_view key, std::string_view value,
                             std::size_t room);
std::string write_scattered_value(Draft& draft, std::string_view key, std::string_view value);

void read_overflow(const Pages& pages, std::string_view reference, std::string& into);
// A leaf item's value, which if it lies outside is read into `buffer`.
inline std::string_view value_of(const Pages& pages, const Item& item, std::string& buffer) {
  if (item.tag != Tag::overflow) return item.payload;
  read_overflow(pages, item.payload, buffer);
  return buffer;
}

// Frees all but a tail. What damage hides stays allocated until the store is compacted.
void free_value(Draft& draft, std::string_view key, const Reference& reference);
// Copies them all if any lies from page `limit` on, and then returns the new reference.
std::optional<std::string> move_own_pages_below(Draft& draft, std::string_view reference,
                                                std::uint32_t limit);
// Visits each list page, and the value's own pages a list at a time. No page is pinned meanwhile.
void visit_own_pages(const Pages& pages, const Reference& reference,
                     const std::function<void(std::span<const PageId>, PageKind)>& visit);

}  // namespace belga::store
