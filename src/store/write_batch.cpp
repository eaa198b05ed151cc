#include "store/access.hpp"

namespace belga {

using store::Access;
using store::append_change;
using store::Change;

// A table's id means something only to the Db that gave it out.
void Access::add(WriteBatch& batch, const Table& table, const Change& change) {
  const std::uint64_t owner = change.table == TableId::main ? batch.owner_ : engine(table).token();
  if (batch.owner_ != 0 && batch.owner_ != owner) {
    throw Error(ErrorCode::invalid_argument, "the batch already has a table of another Db");
  }
  append_change(batch.encoded_, change);
  batch.owner_ = owner;
}

void Access::write(const Table& through, const WriteBatch& batch) {
  if (batch.owner_ != 0 && batch.owner_ != engine(through).token()) {
    throw Error(ErrorCode::invalid_argument, "the batch has a table of another Db");
  }
  write(through, batch.encoded_);
}

void Access::write(const Table& through, std::string_view batch) {
  OpenTransaction* const open = transaction(through);
  open != nullptr ? open->write(batch) : engine(through).committer().write(batch);
  Recorder& recorder = engine(through).recorder();
  recorder.attempt([&] {
    RecordedBatch own;
    recorder.add_writes(open != nullptr ? open->recorded() : own, view(through), batch);
    if (open == nullptr) recorder.commit(own);
  });
}

void WriteBatch::put(std::string_view key, std::string_view value) {
  append_change(encoded_, {Change::Kind::put, key, value});
}

void WriteBatch::erase(std::string_view key) {
  append_change(encoded_, {Change::Kind::erase, key});
}

void WriteBatch::erase(const Range& range) {
  append_change(encoded_, Change::erasing(range, store::TableId::main));
}

void WriteBatch::put_in(const Table& table, std::string_view key, std::string_view value) {
  std::string room;
  Access::add(*this, table, Access::putting(table, {key, value}, room));
}

void WriteBatch::put_in_for(const Table& table, std::string_view key, std::string_view value,
                            std::chrono::milliseconds time_to_live) {
  std::string room;
  Access::add(*this, table, Access::putting(table, {key, value}, room, time_to_live));
}

void WriteBatch::erase_in(const Table& table, std::string_view key) {
  Access::add(*this, table, {Change::Kind::erase, key, {}, Access::table_id(table)});
}

void WriteBatch::erase_in(const Table& table, const Range& range) {
  Access::add(*this, table, Change::erasing(range, Access::table_id(table)));
}

}  // namespace belga
