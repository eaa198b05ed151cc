#pragma once

#include "store/btree/inner_page.hpp"

namespace belga::store {

// A decoded inner page, of any size.
struct Branch {
  Branch() = default;
  Branch(const InnerPage& page, Arena& arena);

  std::size_t children() const { return separators.size() + 1; }
  Stretch all() const { return {0, children()}; }
  Link child(std::size_t index) const {
    return index == 0 ? first_child : child_in(separators[index - 1].payload);
  }
  void set_child(std::size_t index, Link child, Arena& arena);
  // Puts `parts` in the place of these children, whose leaf filters go. The first part's key is
  // not used.
  void replace(Stretch old, std::span<const Item> parts, Arena& arena);
  void recount(std::size_t child, std::optional<int> growth, Arena& arena);  // See `recounted`.
  std::size_t child_index(std::string_view key) const;
  // Where the lifted records of a child begin; children() gives their end.
  std::size_t lifted_begin(std::size_t child) const;
  std::span<const Item> lifted_over(Stretch part) const;

  // Widens a stretch until no run crosses its ends. A twig is only ever cut between such stretches.
  Stretch closed(Stretch part) const;
  Stretch stretch_of(std::size_t child) const { return closed(Stretch::of(child)); }
  std::vector<Stretch> stretches() const;
  std::size_t runs_over(Stretch part) const;

  // The size of a page with these children, and writing one.
  std::size_t size_bytes(Stretch part) const;
  std::size_t size_bytes() const { return size_bytes(all()); }
  void write(std::span<std::byte> body, Stretch part) const;
  std::vector<std::size_t> weights(std::span<const Stretch> parts) const;

  // Makes heat relative to a later time.
  void advance_to(std::uint32_t time);
  void append(std::string_view separator, Branch right, Arena& arena);

  unsigned level = twig_level;
  Link first_child = {};
  Items separators;
  Items lifted;
  Filters filters;  // Of the runs over one child, the newest comes first.
  std::uint32_t base_time = 0;
};

inline std::string_view payload_of(const Link& child) {
  return {reinterpret_cast<const char*>(&child), child.note != 0 ? sizeof(Link) : sizeof(PageId)};
}

inline Item separator_item(std::string_view key, Link child, Arena& arena) {
  return {key, arena.keep(payload_of(child))};
}

}  // namespace belga::store
