#pragma once

#include "store/admin/engine.hpp"

namespace belga::store {

// A shared writer's time as the store's only writer. It recovers the store from the sealed log, as
// after a crash, into an engine of its own. That has no log, so each of its commits is a
// checkpoint.
class Takeover {
 public:
  // It begins closed. `of` is the shared writer's own engine.
  Takeover(const Engine& of, std::shared_ptr<storage::Volume> volume);

  Engine& engine() const { return *engine_; }
  // Makes a new store. Returns false if another process came first.
  bool create();
  // For the first of the shared writers.
  void recover(std::unique_ptr<storage::Device> data);
  // For a later one, which has followed the log to its end.
  void recover(const LogMirror::Tail& tail);

  // Each of these two ends it. The first returns the start of a new log, if there can be one.
  std::optional<storage::LogPosition> hand_back();
  void close();

 private:
  std::shared_ptr<Engine> engine_;
};

}  // namespace belga::store
