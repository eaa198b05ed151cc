// Values too long for a leaf. Such a value is a head, which stays in the leaf; whole pages of its
// own; and perhaps a tail of up to half a page. Two tails share a page, but only if their records
// share a leaf, so the leaf alone tells whether the page is still needed.
//
// The leaf keeps a reference:
//
//   u32   the value's length, with the top bit set
//   u64   the generation of its own pages
//   u16   the head's length
//   u16   the tail's length, with the top bit set if it is in the second half of its page
//   link  to the tail's page, if there is a tail
//   u32   the id of each of its own pages. Past eight pages there is one id instead, of a chain of
//         list pages, each holding the next list page's id and then as many ids as fit
//   the head
//
// In format 1 the top bit is clear, and the ids follow the generation.
#pragma once

#include "store/file/draft.hpp"
#include "store/tree/node.hpp"

namespace belga::store {

// Every head that is written has at least this much, which tells a compressed value's size.
inline constexpr std::size_t least_head_bytes = 8;

struct Reference {
  // Throws if it is malformed. The views lie in `bytes`.
  Reference(std::string_view bytes, std::size_t body_bytes);

  std::size_t length;
  Generation generation;
  std::string_view head;
  std::size_t paged_bytes;
  std::string_view ids;
  std::size_t tail_bytes = 0;
  std::size_t tail_offset = 0;
  Link tail = {};
};

// A value whose own pages are written. Its tail, if it has one, still needs a place.
struct LongValue {
  std::string reference;
  std::string_view tail;
};

// Such a value only passes through the pool, or it would push everything else out.
inline bool is_too_long_to_cache(const Pages& pages, std::size_t value_bytes) {
  return value_bytes / pages.body_bytes() > pages.pool().frames() / 8;
}

// The reference will take at most `room` bytes.
LongValue write_overflow(Draft& draft, std::string_view value, std::size_t key_bytes,
                         std::size_t room);
void read_overflow(const Pages& pages, std::string_view reference, std::string& into);
// A leaf item's value, which if it is long is read into `buffer`.
inline std::string_view value_of(const Pages& pages, const Item& item, std::string& buffer) {
  if (item.tag != Tag::overflow) return item.payload;
  read_overflow(pages, item.payload, buffer);
  return buffer;
}
// All but the tail.
void free_own_pages(Draft& draft, const Reference& reference);
// Copies them all if any lies from page `limit` on, and then returns the new reference.
std::optional<std::string> move_own_pages_below(Draft& draft, std::string_view reference,
                                                std::uint32_t limit);

// The same reference with its tail in another place.
std::string with_tail_at(std::string_view reference, Link page, bool in_second_half);
// Visits each list page, and the value's own pages a list at a time. No page is pinned meanwhile.
void visit_own_pages(const Pages& pages, const Reference& reference,
                     const std::function<void(std::span<const PageId>, PageKind)>& visit);

}  // namespace belga::store
