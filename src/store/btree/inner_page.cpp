#include "store/btree/inner_page.hpp"

namespace belga::store {
namespace {

bool well_formed_filters(std::span<const std::byte> room, std::size_t children) {
  if (room.size() < sizeof(StoredFilters::Number)) return false;
  const StoredFilters filters(room.data());
  if (filters.count() == 0 ||
      sizeof(StoredFilters::Number) + filters.count() * Filter::entry_bytes > room.size()) {
    return false;
  }
  for (std::size_t i = 0; i < filters.count(); ++i) {
    const Stretch over = filters.over(i);
    if (over.first >= over.end || over.end > children) return false;
    if (filters.run(i).page == no_page && over.size() > 1) return false;
    if (filters.bits_begin(i + 1) <= filters.bits_begin(i)) return false;
  }
  return filters.size_bytes() <= room.size();
}

}  // namespace

void set_child(std::byte* body, std::size_t index, Link child) {
  const Node node(body);
  if (index > 0) {
    const std::string_view payload = node.cell(index - 1).payload;
    std::memcpy(const_cast<char*>(payload.data()), &child, payload.size());
    return;
  }
  save<PageId>(body + offsetof(NodeHeader, link), child.page);
  if ((node.header().flags & node_layout::has_note) == 0) return;
  save<std::uint32_t>(body + sizeof(NodeHeader), child.note);
}

bool well_formed_inner_page(std::span<const std::byte> body) {
  if (!well_formed(body, NodeRole::separators)) return false;
  const InnerPage page(body.data());
  if (page.level() < twig_level || page.level() > max_level) return false;
  if (!page.has_lifted()) return !page.has_filters();
  if (page.has_filters() &&
      !well_formed_filters(body.subspan(page.separators().size_bytes()), page.children())) {
    return false;
  }
  return page.level() == twig_level &&
         well_formed(body.subspan(page.lifted_offset()), NodeRole::lifted) &&
         page.size_bytes() <= body.size();
}

void copy_inner_page(std::span<const std::byte> body, std::byte* to) {
  const InnerPage page(body.data());
  const std::size_t fixed_bytes = page.has_lifted() ? page.heat_offset() : body.size();
  std::memcpy(to, body.data(), fixed_bytes);
  if (!page.has_lifted()) return;
  to += fixed_bytes;
  std::memset(to, 0, body.size() - fixed_bytes);
  for (std::uint8_t& heat : page.heats()) *to++ = std::byte{load_heat(heat)};
}

bool InnerPage::has_filter(std::size_t child, bool of_run) const {
  const StoredFilters all = filters();
  for (std::size_t i = 0; i < all.count(); ++i) {
    if (all.over(i).holds(child) && (all.run(i).page != no_page) == of_run) return true;
  }
  return false;
}

std::optional<std::size_t> InnerPage::find_lifted(std::string_view key) const {
  if (!has_lifted()) return std::nullopt;
  const Position at = lifted().search(key);
  return at.exact ? std::optional(at.index) : std::nullopt;
}

std::size_t InnerPage::lifted_begin(std::size_t child) const {
  if (child == 0 || child == children()) return child == 0 ? 0 : lifted().count();
  KeyBuffer buffer;
  return lifted().search(separators_.key(child - 1, buffer)).index;
}

bool InnerPage::has_dirty_lifted(std::size_t child) const {
  if (!has_lifted()) return false;
  const Node records = lifted();
  for (std::size_t i = lifted_begin(child), end = lifted_begin(child + 1); i < end; ++i) {
    if (is_dirty(records.cell(i).tag)) return true;
  }
  return false;
}

}  // namespace belga::store
