// An open store, made safe for any order of calls that Python can produce.
//
// Invariants:
//  1. The GIL guards everything here but `calls_`. No call that may wait is made with the GIL.
//  2. The library's close() overlaps no call: later ones are refused, and earlier ones awaited.
//  3. Nobody waits inside the library for a transaction, because Ctrl-C and close() could not end
//     that wait. Writers wait here, for `writing_`, until its commit has begun. Only the wait
//     for another process is the library's, and signal handlers run during it.
//  4. In a forked child every call is refused before it would wait.
#pragma once

#include "belga/db.hpp"
#include "belga/waiting.hpp"
#include "logging.hpp"
#include "waiting.hpp"

namespace belga::python {

class Store {
 public:
  explicit Store(Db db);
  ~Store();
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  // For after the interpreter has gone, which need not have freed every object.
  static void close_all() noexcept;

  bool is_open() const { return !is_closed_ && forks_ == forks; }
  void require_open() const {
    if (!is_open()) throw_not_open();
  }
  void close();

  Db& db() { return db_; }
  // The caller has made sure that it is open, and has kept the GIL since.
  template <typename Work>
  auto call(const Work& work) {
    ++calls_;
    const Unlocked unlocked;
    // Before the GIL is back, which a daemon thread may never see.
    const Finally leave([this] {
      if (--calls_ == 0) idle_.announce();
    });
    std::optional<WaitHook> interruptions;
    if (is_shared_) interruptions.emplace([this, &unlocked] { run_signal_handlers(unlocked); });
    return work(unlocked);
  }
  // Whether other processes may change its records between any two calls.
  bool is_shared() const { return is_shared_; }

  // Writes that the library may group share the turn. Whatever keeps writers out takes it alone.
  void start_writing(Turn::Kind kind, Deadline deadline = never);
  Turn& writing() { return writing_; }

  // Moves whenever records may have changed.
  std::uint64_t changes() const { return changes_; }
  void note_change() { ++changes_; }

  // While one exists, this thread runs a bulk load, whose source may call the store.
  [[nodiscard]] auto loading() {
    loader_ = this_thread();
    return Finally([this] { loader_ = ThreadNumber::none; });
  }
  void refuse_loader() const;

  // At most one is open. It is kept here, so that dropping it cannot overlap close().
  std::shared_ptr<Transaction> begin(Deadline deadline);
  bool is_current(const Transaction* transaction) const { return transaction == current_.get(); }
  void finish(bool commits);

 private:
  [[noreturn]] void throw_not_open() const;
  void wait_until_idle();
  void run_signal_handlers(const Unlocked& unlocked);

  Db db_;
  bool is_shared_ = db_.options().shared_writers && !db_.options().read_only;
  unsigned forks_ = forks;
  bool is_closed_ = false;
  std::atomic<unsigned> calls_ = 0;
  Condition idle_;
  Turn writing_;
  ThreadNumber loader_ = ThreadNumber::none;
  ThreadNumber interrupted_ = ThreadNumber::none;
  std::shared_ptr<Transaction> current_;
  std::uint64_t changes_ = 0;
};

}  // namespace belga::python
