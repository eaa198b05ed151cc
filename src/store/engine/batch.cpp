#include "store/engine/batch.hpp"

#include <algorithm>
#include <tuple>

namespace belga::store {
namespace {

constexpr unsigned more_follows = 0x80;

bool has_value(Change::Kind kind) {
  return kind == Change::Kind::put || kind == Change::Kind::erase_range;
}

void append_string(std::string& batch, std::string_view text) {
  std::size_t length = text.size();
  for (; length >= more_follows; length >>= 7)
    batch.push_back(static_cast<char>(length | more_follows));
  batch.push_back(static_cast<char>(length));
  batch.append(text);
}

[[noreturn]] void throw_malformed_batch() {
  throw Error(ErrorCode::corruption, "the log is damaged: a batch is malformed");
}

std::string_view take_string(std::string_view& batch) {
  std::uint64_t length = 0;
  for (unsigned shift = 0, byte = more_follows; byte >= more_follows; shift += 7) {
    if (batch.empty() || shift >= 64) throw_malformed_batch();
    byte = static_cast<unsigned char>(batch.front());
    batch.remove_prefix(1);
    length |= std::uint64_t{byte % more_follows} << shift;
  }
  if (length > batch.size()) throw_malformed_batch();
  const std::string_view text = batch.substr(0, length);
  batch.remove_prefix(length);
  return text;
}

[[noreturn]] void throw_too_long(const char* what, std::size_t bytes, std::size_t limit) {
  throw Error(ErrorCode::limit_exceeded, std::string("a ") + what + " of " + std::to_string(bytes) +
                                             " bytes is over the limit of " +
                                             std::to_string(limit) + " bytes");
}

}  // namespace

void check_record_limits(std::string_view key, std::string_view value) {
  if (key.size() > max_key_bytes) throw_too_long("key", key.size(), max_key_bytes);
  if (value.size() > max_value_bytes) throw_too_long("value", value.size(), max_value_bytes);
}

void append_change(std::string& batch, const Change& change) {
  if (change.kind == Change::Kind::put || change.kind == Change::Kind::erase) {
    check_record_limits(change.key, change.value);
  }
  // Room first, so that running out of memory leaves no half of a change behind.
  constexpr std::size_t most_framing_bytes = 21;
  batch.reserve(batch.size() + change.key.size() + change.value.size() + most_framing_bytes);
  batch.push_back(static_cast<char>(change.kind));
  append_string(batch, change.key);
  if (has_value(change.kind)) append_string(batch, change.value);
}

Change take_change(std::string_view& batch) {
  if (batch.empty()) throw_malformed_batch();
  Change change{static_cast<Change::Kind>(batch.front()), {}};
  if (change.kind > Change::Kind::erase_from) throw_malformed_batch();
  batch.remove_prefix(1);
  change.key = take_string(batch);
  if (has_value(change.kind)) change.value = take_string(batch);
  if (change.kind <= Change::Kind::erase &&
      (change.key.size() > max_key_bytes || change.value.size() > max_value_bytes)) {
    throw_malformed_batch();
  }
  return change;
}

std::span<const Change> ChangeSorter::take_run(std::string_view& batch) {
  constexpr std::size_t longest_run = 4096;
  const auto is_of_one_key = [](auto kind) {
    return static_cast<Change::Kind>(kind) <= Change::Kind::erase;
  };
  taken_.assign(1, take_change(batch));
  while (is_of_one_key(taken_[0].kind) && taken_.size() < longest_run && !batch.empty() &&
         is_of_one_key(batch.front())) {
    taken_.push_back(take_change(batch));
  }
  if (taken_.size() == 1) return taken_;

  ranks_.clear();
  for (const Change& change : taken_) {
    std::uint64_t head = 0;
    change.key.copy(reinterpret_cast<char*>(&head), sizeof head);
    ranks_.push_back({__builtin_bswap64(head), ranks_.size()});
  }
  std::sort(ranks_.begin(), ranks_.end(), [this](const Rank& left, const Rank& right) {
    if (left.head != right.head) return left.head < right.head;
    return std::tie(taken_[left.index].key, left.index) <
           std::tie(taken_[right.index].key, right.index);
  });
  sorted_.clear();
  for (const Rank& rank : ranks_) sorted_.push_back(taken_[rank.index]);
  return sorted_;
}

}  // namespace belga::store
