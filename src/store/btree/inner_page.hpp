// An inner page is a node of separators. A twig, the parent of leaves, may go on with filters, a
// node of lifted records, and a byte of heat for each record and then each filter. The filters are:
//
//   u16       their number
//   entries   the run's link or no page; u16 first child, end child, and end of the filter's bits
//   bits
//
// Runs come first, the newest in front.
//
// Heat is the one thing in a committed page that lookups change: they raise it in place. It is only
// ever accessed atomically, and any value is valid.
#pragma once

#include <atomic>

#include "store/btree/filter.hpp"

namespace belga::store {

inline constexpr unsigned twig_level = 1;
inline constexpr unsigned max_level = 48;

// A view of a twig's filters.
class StoredFilters {
 public:
  using Number = std::uint16_t;

  StoredFilters() = default;
  explicit StoredFilters(const std::byte* at)
      : entries_(reinterpret_cast<const char*>(at) + sizeof(Number)), count_(load<Number>(at)) {}

  std::size_t count() const { return count_; }
  std::size_t size_bytes() const {
    return count_ == 0 ? 0 : sizeof(Number) + count_ * Filter::entry_bytes + bits_begin(count_);
  }
  Link run(std::size_t index) const { return load<Link>(entries_ + index * Filter::entry_bytes); }
  Stretch over(std::size_t index) const { return {field(index, 0), field(index, 1)}; }
  std::size_t bits_begin(std::size_t index) const { return index == 0 ? 0 : field(index - 1, 2); }
  std::string_view bits(std::size_t index) const {
    const char* all = entries_ + count_ * Filter::entry_bytes;
    return {all + bits_begin(index), all + bits_begin(index + 1)};
  }

 private:
  std::size_t field(std::size_t index, std::size_t which) const {
    return load<Number>(entries_ + index * Filter::entry_bytes + sizeof(Link) +
                        which * sizeof(Number));
  }

  const char* entries_ = nullptr;
  std::size_t count_ = 0;
};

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

  // A twig with filters has the node of lifted records too, if only an empty one.
  bool has_lifted() const { return has(node_layout::has_lifted); }
  bool has_filters() const { return has(node_layout::has_filters); }
  StoredFilters filters() const {
    return has_filters() ? StoredFilters(body_ + separators_.size_bytes()) : StoredFilters();
  }
  bool has_filter(std::size_t child, bool of_run) const;

  std::optional<std::size_t> find_lifted(std::string_view key) const;
  // Where the lifted records of a child begin; children() gives their end.
  std::size_t lifted_begin(std::size_t child) const;
  bool has_dirty_lifted(std::size_t child) const;
  std::size_t lifted_offset() const { return separators_.size_bytes() + filters().size_bytes(); }
  Node lifted() const { return Node(body_ + lifted_offset()); }
  std::size_t heat_offset() const { return lifted_offset() + lifted().size_bytes(); }
  std::span<std::uint8_t> heats() const {
    return {reinterpret_cast<std::uint8_t*>(const_cast<std::byte*>(body_) + heat_offset()),
            lifted().count() + filters().count()};
  }
  std::size_t size_bytes() const {
    return has_lifted() ? heat_offset() + heats().size() : separators_.size_bytes();
  }

 private:
  bool has(unsigned flag) const { return (separators_.header().flags & flag) != 0; }

  const std::byte* body_;
  Node separators_;
};

inline std::uint8_t load_heat(std::uint8_t& stored) {
  return std::atomic_ref(stored).load(std::memory_order_relaxed);
}

// A link from format 1 has no room for a note, and stays without one.
void set_child(std::byte* body, std::size_t index, Link child);

bool well_formed_inner_page(std::span<const std::byte> body);
void copy_inner_page(std::span<const std::byte> body, std::byte* to);

}  // namespace belga::store
