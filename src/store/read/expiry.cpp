#include "store/read/expiry.hpp"

#include "store/buffer/batch.hpp"

namespace belga::store {

Time deadline_after(Time now, std::chrono::milliseconds time_to_live) {
  if (time_to_live.count() < 0)
    throw Error(ErrorCode::invalid_argument, "a time to live must not be negative");
  Time deadline = 0;
  return __builtin_add_overflow(now, time_to_live.count(), &deadline) ? never : deadline;
}

std::string_view with_deadline(Time deadline, std::string_view value, std::string& room) {
  constexpr std::size_t most_bytes = max_value_bytes - deadline_bytes;
  if (value.size() > most_bytes) throw_too_long("value", value.size(), most_bytes);
  room.reserve(deadline_bytes + value.size());
  room.resize(deadline_bytes);
  storage::save<Time>(room.data(), deadline);
  return room.append(value);
}

Time deadline_in(std::string_view stored) {
  if (stored.size() < deadline_bytes)
    throw Error(ErrorCode::corruption, "the store is damaged: a record lacks its deadline");
  return storage::load<Time>(stored.data());
}

Time deadline_of(const Pages& pages, const Item& record, const Unpacker* unpacker) {
  if (record.tag == Tag::overflow && unpacker == nullptr) {
    const std::string_view head = Reference(record.payload, pages.body_bytes()).head;
    if (head.size() >= deadline_bytes) return deadline_in(head);
  }
  std::string long_value;
  const std::string_view stored = value_of(pages, record, long_value);
  if (unpacker == nullptr) return deadline_in(stored);
  std::string unpacked;
  unpacker->unpack(stored, unpacked);
  return deadline_in(unpacked);
}

}  // namespace belga::store
