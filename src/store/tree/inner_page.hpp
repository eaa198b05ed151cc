// An inner page is a node of separators. A twig, the parent of leaves, may go on with a node of
// lifted records and a byte of heat for each.
//
// Heat is the one thing in a committed page that changes: lookups raise it in place. It is only
// ever accessed atomically, and any value is valid.
#pragma once

#include <atomic>

#include "store/tree/node.hpp"

namespace belga::store {

inline constexpr unsigned twig_level = 1;
inline constexpr unsigned max_level = 48;

class InnerPage {
 public:
  explicit InnerPage(const std::byte* body) : body_(body), separators_(body) {}

  const Node& separators() const { return separators_; }
  unsigned level() const { return separators_.header().level; }
  std::size_t children() const { return separators_.count() + 1; }
  Link child(std::size_t index) const {
    return index == 0 ? separators_.first_child() : child_in(separators_.cell(index - 1).payload);
  }
  std::size_t child_index(std::string_view key) const {
    const Position at = separators_.search(key);
    return at.index + (at.exact ? 1 : 0);
  }

  bool has_lifted() const { return (separators_.header().flags & node_layout::has_lifted) != 0; }
  std::optional<std::size_t> find_lifted(std::string_view key) const;
  bool has_dirty_lifted(std::size_t child) const;
  Node lifted() const { return Node(body_ + separators_.size_bytes()); }
  std::size_t heat_offset() const { return separators_.size_bytes() + lifted().size_bytes(); }
  std::atomic_ref<std::uint8_t> heat(std::size_t index) const {
    return std::atomic_ref(
        *reinterpret_cast<std::uint8_t*>(const_cast<std::byte*>(body_) + heat_offset() + index));
  }
  std::size_t size_bytes() const {
    return has_lifted() ? heat_offset() + lifted().count() : separators_.size_bytes();
  }

 private:
  const std::byte* body_;
  Node separators_;
};

bool well_formed_inner_page(std::span<const std::byte> body);
void copy_inner_page(std::span<const std::byte> body, std::byte* to);

// A decoded inner page, of any size.
struct Branch {
  Branch() = default;
  Branch(const InnerPage& page, Arena& arena);

  std::size_t children() const { return separators.size() + 1; }
  Link child(std::size_t index) const {
    return index == 0 ? first_child : child_in(separators[index - 1].payload);
  }
  void set_child(std::size_t index, Link child, Arena& arena);
  // For a change to the dirty records above a leaf: by how many its gap has grown, if that is
  // known.
  void recount(std::size_t child, std::optional<int> growth, Arena& arena);
  std::size_t child_index(std::string_view key) const;
  // Where the lifted records of a child begin; children() gives their end.
  std::size_t lifted_begin(std::size_t child) const;

  // The size of a page with children [first, end), and writing one.
  std::size_t size_bytes(std::size_t first, std::size_t end) const;
  std::size_t size_bytes() const { return size_bytes(0, children()); }
  void write(std::span<std::byte> body, std::size_t first, std::size_t end) const;
  std::vector<std::size_t> child_weights() const;

  // Makes heat relative to a later time.
  void advance_to(std::uint32_t time);
  void append(std::string_view separator, Branch right, Arena& arena);

  unsigned level = twig_level;
  Link first_child = {};
  Items separators;
  Items lifted;
  std::uint32_t base_time = 0;
};

inline std::string_view payload_of(const Link& child) {
  return {reinterpret_cast<const char*>(&child), child.note != 0 ? sizeof(Link) : sizeof(PageId)};
}

inline Item separator_item(std::string_view key, Link child, Arena& arena) {
  return {key, arena.keep(payload_of(child))};
}

}  // namespace belga::store
