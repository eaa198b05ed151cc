#include "store/buffer/batch.hpp"

#include <algorithm>
#include <tuple>

#include "store/tree/node.hpp"

namespace belga::store {
namespace {

constexpr unsigned more_follows = 0x80;
constexpr unsigned has_table = 0x80;

Change::Kind kind_in(char byte) { return static_cast<Change::Kind>(byte & ~has_table); }

bool has_value(Change::Kind kind) {
  return kind == Change::Kind::put || kind == Change::Kind::erase_range;
}

void append_number(std::string& batch, std::uint64_t number) {
  for (; number >= more_follows; number >>= 7)
    batch.push_back(static_cast<char>(number | more_follows));
  batch.push_back(static_cast<char>(number));
}

void append_string(std::string& batch, std::string_view text) {
  append_number(batch, text.size());
  batch.append(text);
}

[[noreturn]] void throw_malformed_batch() {
  throw Error(ErrorCode::corruption, "the log is damaged: a batch is malformed");
}

std::uint64_t take_number(std::string_view& batch) {
  std::uint64_t number = 0;
  for (unsigned shift = 0, byte = more_follows; byte >= more_follows; shift += 7) {
    if (batch.empty() || shift >= 64) throw_malformed_batch();
    byte = static_cast<unsigned char>(batch.front());
    batch.remove_prefix(1);
    number |= std::uint64_t{byte % more_follows} << shift;
  }
  return number;
}

std::string_view take_string(std::string_view& batch) {
  const std::uint64_t length = take_number(batch);
  if (length > batch.size()) throw_malformed_batch();
  const std::string_view text = batch.substr(0, length);
  batch.remove_prefix(length);
  return text;
}

}  // namespace

void throw_too_long(const char* what, std::size_t bytes, std::size_t limit) {
  throw Error(ErrorCode::limit_exceeded, std::string("a ") + what + " of " + std::to_string(bytes) +
                                             " bytes is over the limit of " +
                                             std::to_string(limit) + " bytes");
}

void check_record_limits(std::string_view key, std::string_view value) {
  if (key.size() > max_key_bytes) throw_too_long("key", key.size(), max_key_bytes);
  if (value.size() > max_value_bytes) throw_too_long("value", value.size(), max_value_bytes);
}

void append_change(std::string& batch, const Change& change) {
  if (change.is_of_one_key() && change.table != TableId::stored)
    check_record_limits(change.key, change.value);
  // Room first, so that running out of memory leaves no half of a change behind.
  constexpr std::size_t most_framing_bytes = 26;
  batch.reserve(batch.size() + change.key.size() + change.value.size() + most_framing_bytes);
  const bool is_named = change.table != TableId::main;
  batch.push_back(
      static_cast<char>(static_cast<unsigned>(change.kind) | (is_named ? has_table : 0)));
  if (is_named) append_number(batch, static_cast<std::uint32_t>(change.table));
  append_string(batch, change.key);
  if (has_value(change.kind)) append_string(batch, change.value);
}

Change take_change(std::string_view& batch) {
  if (batch.empty()) throw_malformed_batch();
  Change change{kind_in(batch.front()), {}};
  const bool is_named = (batch.front() & has_table) != 0;
  batch.remove_prefix(1);
  const std::uint64_t table = is_named ? take_number(batch) : 0;
  if (change.kind > Change::Kind::erase_from || table > UINT32_MAX) throw_malformed_batch();
  change.table = static_cast<TableId>(table);
  change.key = take_string(batch);
  if (has_value(change.kind)) change.value = take_string(batch);
  const std::size_t longest_key =
      change.table == TableId::stored ? max_stored_key_bytes : max_key_bytes;
  if (change.is_of_one_key() &&
      (change.key.size() > longest_key || change.value.size() > max_value_bytes)) {
    throw_malformed_batch();
  }
  return change;
}

void require_loggable(std::string_view batch) {
  while (!batch.empty()) {
    if (take_change(batch).table == TableId::stored) throw_malformed_batch();
  }
}

}  // namespace belga::store
