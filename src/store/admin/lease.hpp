// A shared writer holds its checkpoint only while it is in use, because the file keeps every page
// that a held one has. A thread lets it go after a pause, or else the end of each use does.
#pragma once

#include "store/admin/log_mirror.hpp"
#include "store/upkeep/scheduler.hpp"

namespace belga::store {

class Lease {
 public:
  void start(LogMirror& mirror, bool has_thread);
  // Later visits may still end.
  void stop() noexcept;

  // Any thread may make these calls. The first also brings the store up to date.
  void begin_visit();
  void end_visit() noexcept;
  void let_go_unless_visited() noexcept;

 private:
  std::optional<Scheduler::Clock::time_point> watch() noexcept;
  void let_go() noexcept;

  std::mutex mutex_;
  LogMirror* mirror_ = nullptr;
  bool has_thread_ = false;
  bool is_held_ = true;
  bool was_visited_ = false;  // Since the thread last looked.
  std::size_t visits_ = 0;
  Scheduler watcher_{[this] { return watch(); }};
};

}  // namespace belga::store
