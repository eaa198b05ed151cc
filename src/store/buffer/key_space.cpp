#include "store/buffer/key_space.hpp"

#include "store/tree/table_prefix.hpp"

namespace belga::store {

using table_prefix::four_more;
using table_prefix::two_more;

std::size_t KeySpace::write_prefix(TableId table, char* to) const {
  const auto id = static_cast<std::uint32_t>(table);
  char* at = to + escape().copy(to, escape_bytes_);
  const std::size_t more = id < two_more ? 0 : id <= UINT16_MAX ? 2 : 4;
  *at++ = static_cast<char>(more == 0 ? id : more == 2 ? two_more : four_more);
  for (std::size_t left = more; left-- > 0;) *at++ = static_cast<char>(id >> 8 * left);
  return at - to;
}

std::string KeySpace::prefix(TableId table) const {
  std::array<char, most_prefix_bytes> buffer{};
  return {buffer.data(), write_prefix(table, buffer.data())};
}

std::string KeySpace::stored(TableId table, std::string_view key) const {
  if (table == TableId::main && !is_escaped(key)) return std::string(key);
  return prefix(table).append(key);
}

Range KeySpace::stored(TableId table, const Range& range) const {
  const Change change = Change::erasing(range, table);
  std::string room(room_to_store(change), '\0');
  return stored(change, room.data()).range();
}

Change KeySpace::stored(const Change& change, char* room) const noexcept {
  Change result = change;
  result.table = TableId::stored;
  if (room_to_store(change) == 0) return result;
  const auto store = [&](TableId table, std::string_view key) -> std::string_view {
    if (table == TableId::main && !is_escaped(key)) return key;
    char* const start = room;
    room += write_prefix(table, room);
    room = std::copy(key.begin(), key.end(), room);
    return {start, room};
  };
  result.key = store(change.table, change.key);
  if (change.kind == Change::Kind::erase_range) result.value = store(change.table, change.value);
  if (change.kind == Change::Kind::erase_from) {
    result.kind = Change::Kind::erase_range;
    result.value = store(TableId{static_cast<std::uint32_t>(change.table) + 1}, {});
  }
  return result;
}

std::pair<TableId, std::string_view> KeySpace::split(std::string_view key) const {
  if (!is_escaped(key) && key.size() <= max_key_bytes) return {TableId::main, key};
  key = is_escaped(key) ? key.substr(escape_bytes_) : "";
  const unsigned first = key.empty() ? UINT8_MAX : static_cast<unsigned char>(key.front());
  const std::size_t more = first < two_more ? 0 : first == two_more ? 2 : 4;
  if (first > four_more || key.size() <= more || key.size() > 1 + more + max_key_bytes) {
    throw Error(ErrorCode::corruption, "the store is damaged: a key belongs to no table");
  }
  std::uint32_t id = more == 0 ? first : 0;
  for (const char byte : key.substr(1, more)) id = id << 8 | static_cast<unsigned char>(byte);
  return {TableId{id}, key.substr(1 + more)};
}

}  // namespace belga::store
