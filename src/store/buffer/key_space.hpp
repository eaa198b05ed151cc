// How the tables share one tree.
//
// The default table's keys are stored as they are. Every other key is stored behind the escape,
// which is a run of 0xFF bytes, and its table's id. So is a key of the default table that begins
// with the escape, under the id 0. Order is kept, and the named tables follow the default one.
//
// A new store's escape is one byte. A store from format 1 gets one that none of its keys begins
// with, and until then has none.
#pragma once

#include "store/buffer/batch.hpp"
#include "store/tree/node.hpp"

namespace belga::store {

inline constexpr std::size_t new_escape_bytes = 1;

class KeySpace {
 public:
  explicit KeySpace(std::size_t escape_bytes = 0) : escape_bytes_(escape_bytes) {}

  std::size_t escape_bytes() const { return escape_bytes_; }
  bool is_escaped(std::string_view key) const {
    return escape_bytes_ > 0 && key.starts_with(escape());
  }

  // The key has at most max_key_bytes. The result is the key itself, or lies in the buffer.
  std::string_view stored(TableId table, std::string_view key, KeyBuffer& buffer) const {
    if (table == TableId::main && !is_escaped(key)) return key;
    const std::size_t prefix_bytes = write_prefix(table, buffer.data());
    return {buffer.data(), prefix_bytes + key.copy(buffer.data() + prefix_bytes, key.size())};
  }
  std::string stored(TableId table, std::string_view key) const;
  Range stored(TableId table, const Range& range) const;

  // The same without allocating. Its keys may lie in `room`, which must have this many bytes.
  std::size_t room_to_store(const Change& change) const {
    if (change.table == TableId::stored || escape_bytes_ == 0) return 0;
    if (!change.is_of_one_key())
      return 2 * most_prefix_bytes + change.key.size() + change.value.size();
    const bool is_plain = change.table == TableId::main && !is_escaped(change.key);
    return is_plain ? 0 : most_prefix_bytes + change.key.size();
  }
  Change stored(const Change& change, char* room) const noexcept;

  std::string prefix(TableId table) const;
  std::pair<TableId, std::string_view> split(std::string_view stored_key) const;

 private:
  static constexpr std::size_t most_prefix_bytes = max_stored_key_bytes - max_key_bytes;

  std::string_view escape() const { return {"\xff\xff\xff\xff\xff\xff\xff\xff", escape_bytes_}; }
  std::size_t write_prefix(TableId table, char* to) const;

  std::size_t escape_bytes_;
};

}  // namespace belga::store
