// What every stored page begins with, and the pin through which the store reads one.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "belga/error.hpp"
#include "storage/buffer_pool.hpp"
#include "storage/bytes.hpp"
#include "store/file/link.hpp"

namespace belga::store {

using storage::load;
using storage::no_page;
using storage::PageId;
using storage::Priority;
using storage::save;

enum class PageKind : std::uint8_t {
  leaf,
  inner,
  overflow,       // Part of a long value.
  overflow_list,  // The ids of a long value's pages.
  table,          // Part of the belga index's page table.
  packed,         // Nodes of the belga index.
  slot_map,
  // Stands in for a damaged leaf. It has the records written since, and other keys are unknown.
  partial_leaf,
  run,           // Writes on their way from a twig to its leaves.
  notes,         // What a writer knows about readers, for the next writer.
  saved_writes,  // Commits that a checkpoint has, and its tree lacks.
  value,         // Pieces of the values of any keys.
  ledger,        // Part of the list of what is live in value pages.
};
constexpr bool is_leaf(PageKind kind) {
  return kind == PageKind::leaf || kind == PageKind::partial_leaf;
}

namespace page_layout {
inline constexpr std::size_t checksum = 0;  // Of the rest, seeded with the page's id and store's.
inline constexpr std::size_t stamp = checksum + sizeof(std::uint64_t);  // Generation << 8 | kind.
inline constexpr std::size_t body = stamp + sizeof(std::uint64_t);
}  // namespace page_layout

inline PageKind kind_of(const std::byte* page) { return load<PageKind>(page + page_layout::stamp); }

inline Generation generation_of(const std::byte* page) {
  return load<std::uint64_t>(page + page_layout::stamp) >> 8;
}

inline void stamp_page(std::byte* page, PageKind kind, Generation generation) {
  save<std::uint64_t>(page + page_layout::stamp, generation << 8 | static_cast<unsigned>(kind));
}

[[noreturn]] inline void throw_damaged(PageId page, const std::string& cause) {
  throw Error(ErrorCode::corruption,
              "page " + std::to_string(number(page)) + " is damaged: " + cause);
}

[[noreturn]] inline void throw_outdated(PageId page) {
  throw_damaged(page, "it is of another generation than expected, so a write to it was lost");
}

class Page {
 public:
  Page() = default;
  Page(PageId id, storage::Pin pin) : id_(id), pin_(std::move(pin)) {}

  explicit operator bool() const { return static_cast<bool>(pin_); }
  PageId id() const { return id_; }
  PageKind kind() const { return kind_of(bytes()); }
  Generation generation() const { return generation_of(bytes()); }
  Link link() const { return link_to(id_, generation()); }
  const std::byte* bytes() const { return pin_.data(); }
  const std::byte* body() const { return bytes() + page_layout::body; }
  std::byte* mutable_body() const { return pin_.mutable_data() + page_layout::body; }

  void release() { pin_.release(); }
  storage::Pin into_body_pin() && {
    pin_.skip(page_layout::body);
    return std::move(pin_);
  }

 private:
  PageId id_ = no_page;
  storage::Pin pin_;
};

[[noreturn]] inline void throw_unexpected(const Page& page) {
  throw_damaged(page.id(), page.kind() == PageKind::partial_leaf
                               ? "it stands for a leaf that could not be read"
                               : "it is not the kind of page expected here");
}

// Runs a step that changes nothing before it fails. Returns its error, if that has this code.
template <typename Step>
std::optional<Error> failure_in(ErrorCode code, const Step& step) {
  try {
    step();
    return std::nullopt;
  } catch (const Error& error) {
    if (error.code() != code) throw;
    return error;
  }
}
template <typename Step>
std::optional<Error> damage_in(const Step& step) {
  return failure_in(ErrorCode::corruption, step);
}
template <typename Step>
std::optional<Error> full_disk_in(const Step& step) {
  return failure_in(ErrorCode::disk_full, step);
}

constexpr Priority usual_priority(PageKind kind) {
  return kind == PageKind::inner || kind == PageKind::ledger ? Priority::upper : Priority::normal;
}

// A key leaf is only of use while it stays in the pool.
constexpr Priority priority_for(Link link, Priority usual = Priority::normal) {
  return is_key_leaf(link) ? Priority::upper : usual;
}

// Reads pages of an expected kind. Any thread may use it, holding one page at a time.
class Pages {
 public:
  explicit Pages(storage::BufferPool& pool) : pool_(&pool) {}

  storage::BufferPool& pool() const { return *pool_; }
  std::size_t body_bytes() const { return pool_->page_bytes() - page_layout::body; }

  Page read(Link link, PageKind kind) const { return read(link, kind, usual_priority(kind)); }
  Page read(Link link, PageKind kind, Priority priority) const {
    Page page = follow(link, priority);
    if (page.kind() != kind) throw_unexpected(page);
    return page;
  }
  // For a caller that knows what to do with a partial leaf.
  Page read_any_leaf(Link link, Priority priority = Priority::normal) const {
    Page page = follow(link, priority);
    if (!is_leaf(page.kind())) throw_unexpected(page);
    return page;
  }
  bool in_pool(Link link) const { return pool_->peek(link.page) != nullptr; }
  // For a caller that looks at the kind itself.
  Page follow(Link link, Priority priority) const {
    Page page(link.page, pool_->read(link.page, priority_for(link, priority)));
    if (!may_lead_to(link, page.generation())) throw_outdated(link.page);
    return page;
  }

 private:
  storage::BufferPool* pool_;
};

}  // namespace belga::store
