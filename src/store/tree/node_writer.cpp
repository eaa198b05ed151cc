#include "store/tree/node_writer.hpp"

#include <numeric>

namespace belga::store {
namespace {

using node_layout::Offset;

char* write_cell(char* at, std::string_view suffix, const Item& item) {
  const std::size_t word = suffix.size() << node_layout::tag_bits | static_cast<unsigned>(item.tag);
  if (word >= node_layout::long_form) *at++ = static_cast<char>(node_layout::long_form | word >> 8);
  *at++ = static_cast<char>(word);
  if (suffix.size() > node_layout::head_bytes)
    at += suffix.copy(at, suffix.size(), node_layout::head_bytes);
  return at + item.payload.copy(at, item.payload.size());
}

void shift_offsets(char* offsets, std::size_t first, std::size_t end, std::ptrdiff_t by) {
  for (char* at = offsets + first * sizeof(Offset); first < end; ++first, at += sizeof(Offset)) {
    save<Offset>(at, load<Offset>(at) + by);
  }
}

void shift_bytes(const char* first, const char* end, std::ptrdiff_t by) {
  std::memmove(const_cast<char*>(first) + by, first, end - first);
}

struct Portion {
  std::size_t items;
  std::size_t bytes;
};

// The first items that fit in a node, stopping once they have `enough_bytes`.
Portion first_portion(std::span<const Item> items, std::size_t room_bytes,
                      std::size_t enough_bytes) {
  GrowingNode node;
  Portion taken{1, node.grow_to(items.first(1))};
  for (; taken.items < items.size() && taken.bytes < enough_bytes; ++taken.items) {
    const std::size_t bytes = node.grow_to(items.first(taken.items + 1));
    if (bytes > room_bytes) break;
    taken.bytes = bytes;
  }
  return taken;
}

}  // namespace

void throw_keys_out_of_order() {
  throw Error(ErrorCode::corruption, "the store is damaged: a page's keys are out of order");
}

std::size_t node_bytes(std::span<const Item> items) {
  const std::size_t shared = prefix_bytes(items);
  std::size_t bytes = node_layout::empty_bytes + shared;
  for (const Item& item : items) bytes += entry_bytes(item, shared);
  return bytes;
}

std::size_t write_node(std::span<std::byte> room, NodeHeader header, std::span<const Item> items,
                       std::uint32_t note) {
  if (note != 0) header.flags |= node_layout::has_note;
  header.count = items.size();
  header.prefix_bytes = prefix_bytes(items);
  char* const start = reinterpret_cast<char*>(room.data());
  save<NodeHeader>(start, header);
  if (note != 0) save<std::uint32_t>(start + sizeof header, note);
  char* head = start + sizeof header + (header.flags & node_layout::has_note);
  if (!items.empty()) head += items.front().key.copy(head, header.prefix_bytes);
  char* offset = head + items.size() * node_layout::head_bytes;
  char* const cells = offset + (items.size() + 1) * sizeof(Offset);
  char* cell = cells;
  for (const Item& item : items) {
    const std::string_view suffix = item.key.substr(header.prefix_bytes);
    save<node_layout::Head>(head, node_layout::head_of(suffix));
    save<Offset>(offset, cell - cells);
    head += node_layout::head_bytes;
    offset += sizeof(Offset);
    cell = write_cell(cell, suffix, item);
  }
  save<Offset>(offset, cell - cells);
  std::memset(cell, 0, start + room.size() - cell);
  return cell - start;
}

std::size_t middle_by_weight(std::span<const std::size_t> weights) {
  const std::size_t total = std::accumulate(weights.begin(), weights.end(), std::size_t{0});
  std::size_t cut = 1;
  for (std::size_t left = weights[0];
       cut + 1 < weights.size() && 2 * left + weights[cut] < total;) {
    left += weights[cut++];
  }
  return cut;
}

std::vector<std::size_t> cut_to_fit(std::span<const std::size_t> weights,
                                    std::optional<std::size_t> first_cut,
                                    const std::function<bool(std::size_t, std::size_t)>& fits) {
  std::vector<std::size_t> ends;
  std::vector<std::size_t> pending = {weights.size()};
  if (first_cut && *first_cut > 0 && *first_cut < weights.size()) pending.push_back(*first_cut);
  for (std::size_t first = 0; !pending.empty();) {
    const std::size_t end = pending.back();
    if (fits(first, end)) {
      ends.push_back(first = end);
      pending.pop_back();
    } else if (end - first < 2) {
      throw Error(ErrorCode::corruption, "the store is damaged: an entry is larger than a page");
    } else {
      pending.push_back(first + middle_by_weight(weights.subspan(first, end - first)));
    }
  }
  return ends;
}

std::vector<std::size_t> cut_greedily(std::span<const Item> items, std::size_t room_bytes) {
  std::vector<std::size_t> ends;
  for (std::size_t end = 0; end < items.size(); ends.push_back(end))
    end += first_portion(items.subspan(end), room_bytes, SIZE_MAX).items;
  return ends.empty() ? std::vector<std::size_t>{0} : ends;
}

std::vector<std::size_t> cut_evenly(std::span<const Item> items, std::size_t room_bytes) {
  std::vector<std::size_t> fewest;
  std::size_t bytes_left = 0;
  for (std::size_t end = 0; end < items.size(); fewest.push_back(end)) {
    const Portion full = first_portion(items.subspan(end), room_bytes, SIZE_MAX);
    end += full.items;
    bytes_left += full.bytes;
  }
  if (fewest.size() < 2) return {items.size()};
  std::vector<std::size_t> even;
  for (std::size_t end = 0; end < items.size(); even.push_back(end)) {
    if (even.size() == fewest.size()) return fewest;
    const std::size_t nodes_left = fewest.size() - even.size();
    const Portion fair = first_portion(items.subspan(end), room_bytes,
                                       nodes_left > 1 ? bytes_left / nodes_left : SIZE_MAX);
    end += fair.items;
    bytes_left -= std::min(bytes_left, fair.bytes);
  }
  return even;
}

bool NodeEditor::has_room(const Node& node, std::size_t room_bytes, const Item& item,
                          std::size_t freed_bytes) {
  return item.key.starts_with(node.prefix()) &&
         node.size_bytes() + entry_bytes(item, node.prefix().size()) <= room_bytes + freed_bytes;
}

void NodeEditor::insert(std::size_t index, const Item& item) {
  const Node old(room_.data());
  const std::string_view suffix = item.key.substr(old.prefix().size());
  const std::size_t bytes = node_layout::cell_bytes(suffix.size(), item.payload.size());
  char* const head = const_cast<char*>(old.heads_) + index * node_layout::head_bytes;
  const char* const offset = old.offsets() + index * sizeof(Offset);
  char* const cell = const_cast<char*>(old.cell_at(index));
  // The entry's offset is moved and also left behind, where it is right for the new entry.
  shift_bytes(cell, old.cell_at(old.count()), node_layout::slot_bytes + bytes);
  shift_bytes(offset, cell, node_layout::slot_bytes);
  shift_bytes(head, offset + sizeof(Offset), node_layout::head_bytes);
  save<node_layout::Head>(head, node_layout::head_of(suffix));
  write_cell(cell + node_layout::slot_bytes, suffix, item);
  save<std::uint16_t>(room_.data() + offsetof(NodeHeader, count), old.count() + 1);
  shift_offsets(const_cast<char*>(Node(room_.data()).offsets()), index + 1, old.count() + 2, bytes);
}

void NodeEditor::remove(std::size_t index) {
  const Node old(room_.data());
  constexpr auto slot = static_cast<std::ptrdiff_t>(node_layout::slot_bytes);
  const char* const offset = old.offsets() + index * sizeof(Offset);
  const char* const cell = old.cell_at(index);
  const char* const next_cell = old.cell_at(index + 1);
  char* const end = const_cast<char*>(old.cell_at(old.count()));
  const std::ptrdiff_t bytes = next_cell - cell;
  shift_bytes(old.heads_ + (index + 1) * node_layout::head_bytes, offset,
              -static_cast<std::ptrdiff_t>(node_layout::head_bytes));
  shift_bytes(offset + sizeof(Offset), cell, -slot);
  shift_bytes(next_cell, end, -slot - bytes);
  std::memset(end - slot - bytes, 0, slot + bytes);
  save<std::uint16_t>(room_.data() + offsetof(NodeHeader, count), old.count() - 1);
  shift_offsets(const_cast<char*>(Node(room_.data()).offsets()), index, old.count(), -bytes);
}

void NodeEditor::set_payload(std::size_t index, std::string_view payload) {
  payload.copy(const_cast<char*>(Node(room_.data()).cell(index).payload.data()), payload.size());
}

void NodeEditor::set_tag(std::size_t index, Tag tag) {
  char& word = const_cast<char*>(Node(room_.data()).cell(index).tail.data())[-1];
  word = static_cast<char>((word & -(1 << node_layout::tag_bits)) | static_cast<int>(tag));
}

}  // namespace belga::store
