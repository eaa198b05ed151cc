#include "as_leveldb/iterator.hpp"

#include "as_leveldb/status.hpp"

namespace belga::as_leveldb {
namespace {

class CursorIterator final : public leveldb::Iterator {
 public:
  explicit CursorIterator(Cursor cursor) : cursor_(std::move(cursor)) {}

  bool Valid() const override { return cursor_.valid(); }
  void SeekToFirst() override {
    move([this] { cursor_.seek_first(); });
  }
  void SeekToLast() override {
    move([this] { cursor_.seek_last(); });
  }
  void Seek(const leveldb::Slice& target) override {
    // The target may be the key in hand, which the move overwrites.
    move([&] { cursor_.seek(target_.assign(view_of(target))); });
  }
  void Next() override {
    move([this] { cursor_.next(); });
  }
  void Prev() override {
    move([this] { cursor_.previous(); });
  }
  leveldb::Slice key() const override { return slice_of(cursor_.key()); }
  leveldb::Slice value() const override { return slice_of(cursor_.value()); }
  leveldb::Status status() const override { return status_; }

 private:
  // As in LevelDB, the first failure stays.
  template <typename Move>
  void move(const Move& step) {
    leveldb::Status status = guarded(step);
    if (status_.ok()) status_ = std::move(status);
  }

  Cursor cursor_;
  std::string target_;
  leveldb::Status status_;
};

}  // namespace

leveldb::Iterator* new_iterator(const Snapshot& snapshot) {
  return new CursorIterator(snapshot.cursor());
}

}  // namespace belga::as_leveldb
