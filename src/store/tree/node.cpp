#include "store/tree/node.hpp"

namespace belga::store {

using node_layout::Head;

std::string_view Node::key(std::size_t index, KeyBuffer& buffer) const {
  const Cell entry = cell(index);
  char* suffix = buffer.data() + prefix().copy(buffer.data(), prefix().size());
  save<Head>(suffix, __builtin_bswap32(head(index)));
  entry.tail.copy(suffix + sizeof(Head), entry.tail.size());
  return {buffer.data(), suffix + entry.suffix_bytes};
}

void Node::decode(std::size_t first, std::size_t end, Arena& arena, Items& into) const {
  // Both sources are in the arena, so a short one can be copied at a fixed width.
  const auto copy = [](char* to, std::string_view from) {
    if (from.size() <= Arena::slack_bytes) {
      std::memmove(to, from.data(), Arena::slack_bytes);
    } else {
      std::memcpy(to, from.data(), from.size());
    }
  };
  const std::string_view shared = arena.keep(prefix());
  const char* cell_copy = arena.keep({cell_at(first), cell_at(end)}).data();
  char* key =
      arena.allocate((end - first) * (shared.size() + sizeof(Head)) + offset(end) - offset(first));
  const std::size_t old_size = into.size();
  into.resize(old_size + end - first);
  Item* item = into.data() + old_size;
  const Node local = *this;  // The compiler must assume that storing a char changes *this.
  for (std::size_t index = first; index < end; ++index, ++item) {
    const char* cell_end = cell_copy + (local.offset(index + 1) - local.offset(index));
    // Not const, or GCC keeps it on the stack and copying the payload out of it stalls.
    Cell entry = decode_cell(cell_copy, cell_end);
    copy(key, shared);
    save<Head>(key + shared.size(), __builtin_bswap32(local.head(index)));
    if (!entry.tail.empty()) copy(key + shared.size() + sizeof(Head), entry.tail);
    item->key = {key, shared.size() + entry.suffix_bytes};
    item->payload = {entry.payload.data(), entry.payload.size()};
    item->tag = entry.tag;
    key += shared.size() + entry.suffix_bytes;
    cell_copy = cell_end;
  }
}

void Node::decode_between(std::string_view low, std::string_view high, Arena& arena,
                          Items& into) const {
  const std::size_t first = search(low).index;
  const std::size_t end = high.empty() ? count_ : search(high).index;
  if (first < end) decode(first, end, arena, into);
}

// Every miss pays for this, so its loop has no branch but the one that keeps it inside the page.
bool well_formed_cells(const Node& node, std::size_t room_bytes, NodeRole role) {
  using namespace node_layout;
  if (node.offset(0) != 0 || node.size_bytes() > room_bytes) return false;
  const auto* const cells = reinterpret_cast<const unsigned char*>(node.cells());
  const char* const offsets = node.offsets();
  const std::size_t last_end = node.offset(node.count());
  const bool has_children = role == NodeRole::separators;
  std::size_t longest_suffix = 0;
  unsigned tags = 0;
  bool is_wrong = false;
  for (std::size_t i = 1, begin = 0; i <= node.count(); ++i) {
    const std::size_t end = load<Offset>(offsets + i * sizeof(Offset));
    if (end <= begin || end > last_end) return false;
    const std::size_t is_long = cells[begin] / long_form;
    const std::size_t word =
        (cells[begin] % long_form) << 8 * is_long | cells[std::min(begin + is_long, end - 1)];
    const std::size_t payload = begin + 1 + is_long + tail_bytes(word >> tag_bits);
    is_wrong |= payload > end;
    is_wrong |= has_children && end - payload != sizeof(PageId) && end - payload != sizeof(Link);
    longest_suffix = std::max(longest_suffix, word >> tag_bits);
    tags |= 1U << word % (1U << tag_bits);
    begin = end;
  }
  const auto has = [tags](Tag tag) { return (tags >> static_cast<unsigned>(tag) & 1) != 0; };
  const bool has_wrong_tag = role == NodeRole::leaf
                                 ? has(Tag::dirty_value) || has(Tag::tombstone)
                                 : role == NodeRole::lifted && has(Tag::overflow);
  return !is_wrong && !has_wrong_tag &&
         (node.count() == 0 || node.prefix().size() + longest_suffix <= max_stored_key_bytes);
}

bool well_formed(std::span<const std::byte> room, NodeRole role) {
  if (room.size() < node_layout::empty_bytes) return false;
  const auto header = load<NodeHeader>(room.data());
  if (node_layout::empty_bytes + (header.flags & node_layout::has_note) + header.prefix_bytes +
          header.count * node_layout::slot_bytes >
      room.size()) {
    return false;
  }
  return well_formed_cells(Node(room.data()), room.size(), role);
}

}  // namespace belga::store
