// One of any number of processes that write a store. Its engine is a read-only one, which follows
// the log before each read. In its turn it appends a commit to that log. Only a Takeover changes
// the tree: when the log is long, or a commit cannot go there.
//
// Invariants:
//  1. Only the holder of the turn, or the only shared writer with the door shut, changes a file.
//  2. The header changes only while the log is not open. See SharedLog.
//  3. The first to come recovers the store, so no record is appended to what a power cut left.
//  4. A record that is synced outside its turn is a blind one, and so changes no table's existence.
#pragma once

#include "store/admin/shared_log.hpp"
#include "store/admin/takeover.hpp"

namespace belga::store {

class SharedWriter final : public OtherWriters {
 public:
  // It has a twin of the engine's volume, so that each sees the other's locks.
  explicit SharedWriter(Engine& engine);
  ~SharedWriter() override { turns_.leave(); }

  // Joins the others, and attaches the engine.
  void open();
  // The last to go leaves one file.
  void close();

  bool take_turn(storage::Turns::Deadline deadline, TurnKind kind) override;
  void end_turn() noexcept override;
  bool try_append(std::string_view batch) override;
  bool try_sync() override;
  Committer& take_over() override;

 private:
  void join();
  void hand_back() noexcept;
  std::uint64_t most_log_bytes() const;

  Engine& engine_;
  std::shared_ptr<storage::Volume> volume_;
  storage::Turns& turns_;
  SharedLog log_;

  bool has_turn_ = false;
  TurnKind kind_ = TurnKind::reading;
  std::optional<Readable::Visit> visit_;
  LogMirror::Tail tail_;
  std::optional<Takeover> takeover_;
};

}  // namespace belga::store
