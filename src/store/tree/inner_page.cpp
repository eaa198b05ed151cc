#include "store/tree/inner_page.hpp"

#include "store/tree/node_writer.hpp"

namespace belga::store {

bool well_formed_inner_page(std::span<const std::byte> body) {
  if (!well_formed(body, NodeRole::separators)) return false;
  const InnerPage page(body.data());
  if (page.level() < twig_level || page.level() > max_level) return false;
  if (!page.has_lifted()) return true;
  return page.level() == twig_level &&
         well_formed(body.subspan(page.separators().size_bytes()), NodeRole::lifted) &&
         page.size_bytes() <= body.size();
}

void copy_inner_page(std::span<const std::byte> body, std::byte* to) {
  const InnerPage page(body.data());
  const std::size_t fixed_bytes = page.has_lifted() ? page.heat_offset() : body.size();
  std::memcpy(to, body.data(), fixed_bytes);
  if (!page.has_lifted()) return;
  std::memset(to + fixed_bytes, 0, body.size() - fixed_bytes);
  for (std::size_t i = 0; i < page.lifted().count(); ++i) {
    to[fixed_bytes + i] = std::byte{page.heat(i).load(std::memory_order_relaxed)};
  }
}

std::optional<std::size_t> InnerPage::find_lifted(std::string_view key) const {
  if (!has_lifted()) return std::nullopt;
  const Position at = lifted().search(key);
  return at.exact ? std::optional(at.index) : std::nullopt;
}

bool InnerPage::has_dirty_lifted(std::size_t child) const {
  if (!has_lifted()) return false;
  const Node records = lifted();
  KeyBuffer buffer;
  const auto begin_of = [&](std::size_t index) {
    if (index == 0 || index == children()) return index == 0 ? 0 : records.count();
    return records.search(separators_.key(index - 1, buffer)).index;
  };
  for (std::size_t i = begin_of(child), end = begin_of(child + 1); i < end; ++i) {
    if (is_dirty(records.cell(i).tag)) return true;
  }
  return false;
}

Branch::Branch(const InnerPage& page, Arena& arena)
    : level(page.level()), first_child(page.child(0)) {
  page.separators().decode(arena, separators);
  if (!page.has_lifted()) return;
  page.lifted().decode(arena, lifted);
  base_time = page.lifted().header().link;
  for (std::size_t i = 0; i < lifted.size(); ++i) {
    lifted[i].heat = page.heat(i).load(std::memory_order_relaxed);
  }
}

void Branch::set_child(std::size_t index, Link child, Arena& arena) {
  if (index == 0) {
    first_child = child;
  } else {
    separators[index - 1] = separator_item(separators[index - 1].key, child, arena);
  }
}

void Branch::recount(std::size_t index, std::optional<int> growth, Arena& arena) {
  const std::optional<std::size_t> records = records_of(child(index));
  if (!records || growth == 0) return;
  set_child(index,
            with_records(child(index), growth ? std::optional(*records + *growth) : std::nullopt),
            arena);
}

std::size_t Branch::child_index(std::string_view key) const {
  const Position at = search(separators, key);
  return at.index + (at.exact ? 1 : 0);
}

std::size_t Branch::lifted_begin(std::size_t child) const {
  if (child == 0) return 0;
  return child == children() ? lifted.size() : search(lifted, separators[child - 1].key).index;
}

namespace {

std::span<const Item> lifted_of(const Branch& branch, std::size_t first, std::size_t end) {
  const std::size_t begin = branch.lifted_begin(first);
  return std::span(branch.lifted).subspan(begin, std::max(branch.lifted_begin(end), begin) - begin);
}

}  // namespace

std::size_t Branch::size_bytes(std::size_t first, std::size_t end) const {
  const std::span<const Item> records = lifted_of(*this, first, end);
  return node_bytes(std::span(separators).subspan(first, end - first - 1)) +
         (child(first).note != 0 ? node_layout::has_note : 0) +
         (records.empty() ? 0 : node_bytes(records) + records.size());
}

void Branch::write(std::span<std::byte> body, std::size_t first, std::size_t end) const {
  const std::span<const Item> records = lifted_of(*this, first, end);
  const NodeHeader header{
      .level = static_cast<std::uint8_t>(level),
      .flags = static_cast<std::uint8_t>(records.empty() ? 0 : node_layout::has_lifted),
      .link = number(child(first).page)};
  body = body.subspan(write_node(
      body, header, std::span(separators).subspan(first, end - first - 1), child(first).note));
  if (records.empty()) return;
  body = body.subspan(write_node(body, {.link = base_time}, records));
  for (std::size_t i = 0; i < records.size(); ++i) body[i] = std::byte{records[i].heat};
}

std::vector<std::size_t> Branch::child_weights() const {
  std::vector<std::size_t> weights(children(), node_layout::slot_bytes + sizeof(Link));
  const std::size_t shared = prefix_bytes(separators);
  for (std::size_t i = 1; i < children(); ++i) weights[i] = entry_bytes(separators[i - 1], shared);
  const std::size_t lifted_shared = prefix_bytes(lifted);
  for (const Item& item : lifted)
    weights[child_index(item.key)] += entry_bytes(item, lifted_shared);
  return weights;
}

void Branch::advance_to(std::uint32_t time) {
  const std::int64_t ticks = static_cast<std::int32_t>(time - base_time);
  for (Item& item : lifted) item.heat = std::clamp<std::int64_t>(item.heat - ticks, 0, UINT8_MAX);
  base_time = time;
}

void Branch::append(std::string_view separator, Branch right, Arena& arena) {
  const std::uint32_t time = std::max(base_time, right.base_time);
  advance_to(time);
  right.advance_to(time);
  separators.push_back(separator_item(separator, right.first_child, arena));
  separators.insert(separators.end(), right.separators.begin(), right.separators.end());
  lifted.insert(lifted.end(), right.lifted.begin(), right.lifted.end());
}

}  // namespace belga::store
