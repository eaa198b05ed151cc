#include "store/btree/branch.hpp"

#include <numeric>

#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

std::size_t write_filters(std::byte* const start, const Filters& filters, std::size_t first_child) {
  using Number = StoredFilters::Number;
  save<Number>(start, filters.size());
  std::byte* entry = start + sizeof(Number);
  std::byte* const bits = entry + filters.size() * Filter::entry_bytes;
  std::size_t bits_end = 0;
  for (const Filter& filter : filters) {
    std::memcpy(bits + bits_end, filter.bits.data(), filter.bits.size());
    bits_end += filter.bits.size();
    save<Link>(entry, filter.run);
    entry += sizeof(Link);
    for (const std::size_t field :
         {filter.over.first - first_child, filter.over.end - first_child, bits_end}) {
      save<Number>(entry, field);
      entry += sizeof(Number);
    }
  }
  return bits + bits_end - start;
}

}  // namespace

Branch::Branch(const InnerPage& page, Arena& arena)
    : level(page.level()), first_child(page.child(0)) {
  page.separators().decode(arena, separators);
  if (!page.has_lifted()) return;
  lifted.reserve(page.lifted().count() + 1);
  page.lifted().decode(arena, lifted);
  base_time = page.lifted().header().link;
  std::uint8_t* heat = page.heats().data();
  for (Item& item : lifted) item.heat = load_heat(*heat++);
  const StoredFilters stored = page.filters();
  filters.reserve(stored.count());
  for (std::size_t i = 0; i < stored.count(); ++i) {
    filters.push_back(
        {stored.run(i), stored.over(i), arena.keep(stored.bits(i)), load_heat(*heat++)});
  }
}

void Branch::set_child(std::size_t index, Link child, Arena& arena) {
  if (index == 0) {
    first_child = child;
  } else {
    separators[index - 1] = separator_item(separators[index - 1].key, child, arena);
  }
}

void Branch::replace(Stretch old, std::span<const Item> parts, Arena& arena) {
  set_child(old.first, child_in(parts[0].payload), arena);
  const auto rest =
      separators.erase(separators.begin() + old.first, separators.begin() + (old.end - 1));
  separators.insert(rest, parts.begin() + 1, parts.end());
  std::erase_if(filters,
                [old](const Filter& each) { return !each.is_run() && each.over.overlaps(old); });
  const auto moved = [&](std::size_t index) { return index + parts.size() - old.size(); };
  for (Filter& each : filters) {
    Stretch& over = each.over;
    over.first = over.first >= old.end ? moved(over.first) : std::min(over.first, old.first);
    if (over.end > old.first) over.end = moved(std::max(over.end, old.end));
  }
}

void Branch::recount(std::size_t index, std::optional<int> growth, Arena& arena) {
  const Link leaf = recounted(child(index), growth);
  if (leaf != child(index)) set_child(index, leaf, arena);
}

std::size_t Branch::child_index(std::string_view key) const {
  const Position at = search(separators, key);
  return at.index + (at.exact ? 1 : 0);
}

std::size_t Branch::lifted_begin(std::size_t child) const {
  if (child == 0) return 0;
  return child == children() ? lifted.size() : search(lifted, separators[child - 1].key).index;
}

std::span<const Item> Branch::lifted_over(Stretch part) const {
  const std::size_t begin = lifted_begin(part.first);
  return std::span(lifted).subspan(begin, std::max(lifted_begin(part.end), begin) - begin);
}

Stretch Branch::closed(Stretch part) const {
  for (std::size_t size = 0; std::exchange(size, part.size()) != part.size();) {
    for (const Filter& each : filters) {
      if (!each.over.overlaps(part)) continue;
      part = {std::min(part.first, each.over.first), std::max(part.end, each.over.end)};
    }
  }
  return part;
}

std::vector<Stretch> Branch::stretches() const {
  std::vector<Stretch> found = {stretch_of(0)};
  while (found.back().end < children()) found.push_back(stretch_of(found.back().end));
  return found;
}

std::size_t Branch::runs_over(Stretch part) const {
  return std::ranges::count_if(filters,
                               [part](const Filter& each) { return each.is_run_over(part); });
}

std::size_t Branch::size_bytes(Stretch part) const {
  std::size_t bytes = 0;
  for (const Filter& each : filters) bytes += part.holds(each.over.first) ? each.size_bytes() : 0;
  if (bytes > 0) bytes += sizeof(StoredFilters::Number);
  const std::span<const Item> records = lifted_over(part);
  if (bytes > 0 || !records.empty()) bytes += node_bytes(records) + records.size();
  return bytes + node_bytes(std::span(separators).subspan(part.first, part.size() - 1)) +
         (child(part.first).note != 0 ? node_layout::has_note : 0);
}

void Branch::write(std::span<std::byte> body, Stretch part) const {
  const std::span<const Item> records = lifted_over(part);
  Filters own;
  own.reserve(filters.size());
  for (const bool of_run : {true, false}) {
    std::ranges::copy_if(filters, std::back_inserter(own), [&](const Filter& each) {
      return each.is_run() == of_run && part.holds(each.over.first);
    });
  }
  const unsigned flags = !own.empty()       ? node_layout::has_lifted | node_layout::has_filters
                         : !records.empty() ? node_layout::has_lifted
                                            : 0;
  const NodeHeader header{.level = static_cast<std::uint8_t>(level),
                          .flags = static_cast<std::uint8_t>(flags),
                          .link = number(child(part.first).page)};
  body = body.subspan(write_node(body, header,
                                 std::span(separators).subspan(part.first, part.size() - 1),
                                 child(part.first).note));
  if (flags == 0) return;
  if (!own.empty()) body = body.subspan(write_filters(body.data(), own, part.first));
  std::byte* heat = body.data() + write_node(body, {.link = base_time}, records);
  for (const Item& each : records) *heat++ = std::byte{each.heat};
  for (const Filter& each : own) *heat++ = std::byte{each.heat};
}

std::vector<std::size_t> Branch::weights(std::span<const Stretch> parts) const {
  std::vector<std::size_t> of_child(children(), node_layout::slot_bytes + sizeof(Link));
  const std::size_t shared = prefix_bytes(separators);
  for (std::size_t i = 1; i < children(); ++i) of_child[i] = entry_bytes(separators[i - 1], shared);
  const std::size_t lifted_shared = prefix_bytes(lifted);
  for (const Item& item : lifted)
    of_child[child_index(item.key)] += entry_bytes(item, lifted_shared);
  for (const Filter& each : filters) of_child[each.over.first] += each.size_bytes();
  std::vector<std::size_t> of_part;
  of_part.reserve(parts.size());
  for (const Stretch part : parts) {
    of_part.push_back(std::reduce(of_child.begin() + part.first, of_child.begin() + part.end));
  }
  return of_part;
}

void Branch::advance_to(std::uint32_t time) {
  const std::int64_t ticks = static_cast<std::int32_t>(time - base_time);
  const auto cool = [ticks](std::uint8_t& heat) {
    heat = std::clamp<std::int64_t>(heat - ticks, 0, UINT8_MAX);
  };
  for (Item& each : lifted) cool(each.heat);
  for (Filter& each : filters) cool(each.heat);
  base_time = time;
}

void Branch::append(std::string_view separator, Branch right, Arena& arena) {
  const std::uint32_t time = std::max(base_time, right.base_time);
  advance_to(time);
  right.advance_to(time);
  for (Filter& each : right.filters) {
    each.over = {each.over.first + children(), each.over.end + children()};
    filters.push_back(each);
  }
  separators.push_back(separator_item(separator, right.first_child, arena));
  separators.insert(separators.end(), right.separators.begin(), right.separators.end());
  lifted.insert(lifted.end(), right.lifted.begin(), right.lifted.end());
}

}  // namespace belga::store
