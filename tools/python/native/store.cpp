#include "store.hpp"

#include <set>
#include <thread>

#include "values.hpp"

namespace belga::python {
namespace {

std::set<Store*>& all_stores() {
  static auto* const stores = new std::set<Store*>;  // It must outlive every other static.
  return *stores;
}

// The next open recovers from a failure.
void close_quietly(Db& db) noexcept { const Db closing = std::move(db); }

}  // namespace

Store::Store(Db db) : db_(std::move(db)) { all_stores().insert(this); }

Store::~Store() {
  all_stores().erase(this);
  if (forks_ == forks) without_gil([this](const Unlocked&) { close_quietly(db_); });
}

void Store::close_all() noexcept {
  // A store that a daemon thread keeps busy for longer is left as a kill would leave it.
  const auto deadline = std::chrono::steady_clock::now() + patience_at_exit;
  for (Store* store : all_stores()) {
    if (store->forks_ != forks) continue;
    while (store->calls_ != 0 && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    if (store->calls_ == 0) close_quietly(store->db_);
  }
}

void Store::throw_not_open() const {
  refuse(is_closed_ ? "the store is closed"
                    : "the store was opened before a fork; open it again in this process");
}

void Store::wait_until_idle() {
  idle_.wait_until([this] { return calls_ == 0; });
}

void Store::run_signal_handlers(const Unlocked& unlocked) {
  unlocked.with_gil([this] {
    interrupted_ = this_thread();
    const Finally go_on([this] { interrupted_ = ThreadNumber::none; });
    check_signals();
  });
}

void Store::close() {
  if (forks_ != forks) return;
  refuse_loader();
  is_closed_ = true;
  wait_until_idle();
  call([this](const Unlocked&) { db_.close(); });
  deliver_log();
}

void Store::refuse_loader() const {
  if (interrupted_ == this_thread())
    refuse("a signal handler must not write to a store that is waiting for its turn, or close it");
  if (loader_ != this_thread()) return;
  refuse("a bulk load's source must not write to the store, or close it");
}

void Store::start_writing(Turn::Kind kind, Deadline deadline) {
  require_open();
  if (writing_.is_mine()) {
    throw Error(deadline == never ? ErrorCode::invalid_argument : ErrorCode::locked,
                "this thread has a transaction open, so this call would wait for ever");
  }
  // A finaliser may still write, as a Shelf's does. What daemon threads hold, they never give back.
  if (is_interpreter_exiting()) {
    wait_until_idle();
    if (current_) finish(false);
    writing_.forget_other_threads();
  }
  bool has_tried = false;
  writing_.take(kind, [&] {
    require_open();
    if (std::exchange(has_tried, true) && std::chrono::steady_clock::now() >= deadline) {
      throw Error(ErrorCode::locked, "the store is locked: another write did not end in time");
    }
  });
}

std::shared_ptr<Transaction> Store::begin(Deadline deadline) {
  refuse_loader();
  start_writing(Turn::Kind::alone, deadline);
  try {
    current_ = call([&](const Unlocked&) {
      const auto left = deadline - std::chrono::steady_clock::now();
      return std::make_shared<Transaction>(
          db_.transaction_within(std::chrono::ceil<std::chrono::milliseconds>(left)));
    });
  } catch (const std::exception&) {
    writing_.give_back();
    throw;
  }
  return current_;
}

void Store::finish(bool commits) {
  const std::shared_ptr<Transaction> ending = std::exchange(current_, nullptr);
  {
    const Finally let_others_write([this] { writing_.give_back(); });
    if (!commits) return call([&](const Unlocked&) { ending->abort(); });
    ending->write({});  // This makes it this thread's, so that any other may queue behind it.
  }
  // The next writer goes ahead during the sync, and may share it.
  call([&](const Unlocked&) { ending->commit(); });
}

}  // namespace belga::python
