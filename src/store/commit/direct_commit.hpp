#pragma once

#include "store/tree/bulk_builder.hpp"
#include "store/upkeep/upkeep.hpp"

namespace belga::store {

// A commit that skips the log and the buffers: one that is too large for them, or that they cannot
// take. It drains the buffers, changes a draft of its own, and commits that by a checkpoint. Its
// pages go to the file as the pool fills, so it may be of any size.
//
// It needs the writer's lock, and a Pause of upkeep. Destroying it uncommitted undoes it.
class DirectCommit {
 public:
  DirectCommit(Upkeep& upkeep, const KeySpace& keys);
  ~DirectCommit();

  Draft& draft() { return *draft_; }
  // The store as the commit would leave it.
  State state() const;
  bool has_buffered_writes() const { return left_ != nullptr; }

  void write(std::string_view batch);
  // The records reach the draft once they have so many bytes.
  void load(TableId table, const RecordSource& records, std::size_t bytes_together);
  void commit();

 private:
  void repeat_in_buffer(std::string_view batch);

  Upkeep& upkeep_;
  const KeySpace& keys_;
  Sequence last_commit_ = 0;
  std::shared_ptr<WriteBuffer> left_;  // It has the writes that the tree could not take.
  std::optional<Draft> draft_;
};

// Passes records on, and refuses one that is too long or not after its predecessor.
RecordSource checked_ascending(const RecordSource& records);

}  // namespace belga::store
