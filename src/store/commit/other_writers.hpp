#pragma once

#include <string_view>

#include "storage/sharing.hpp"

namespace belga::store {

class Committer;

// A blind turn writes one batch that depends on no record. It need not see the commits that await
// their sync, and ends before its own sync, so that processes sync together.
enum class TurnKind { reading, blind };

// What a shared writer's commits need of the other processes. Calls need the writer's lock.
class OtherWriters {
 public:
  virtual ~OtherWriters() = default;

  // In a reading turn the store has every commit so far. This returns false after the deadline.
  virtual bool take_turn(storage::Turns::Deadline deadline, TurnKind kind) = 0;
  virtual void end_turn() noexcept = 0;  // It does nothing unless this process has the turn.

  // The rest needs the turn. These two return false if the log will not do, and the first is
  // otherwise the turn's last call.
  virtual bool try_append(std::string_view batch) = 0;
  virtual bool try_sync() = 0;
  // Opens the store as an ordinary writer would, until the turn ends.
  virtual Committer& take_over() = 0;
};

}  // namespace belga::store
