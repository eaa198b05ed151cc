// What a Db, a snapshot or a transaction shares with its tables and scans.
#pragma once

#include <unordered_map>

#include "store.hpp"

namespace belga::python {

enum class Use {
  read,
  write,
  write_alone,  // It keeps other writers waiting for long.
};

class Session {
 public:
  enum class Kind { newest, snapshot, transaction };

  Session(std::shared_ptr<Store> store, Kind kind, Deadline deadline = never);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  Kind kind() const { return kind_; }
  const std::shared_ptr<Store>& store() const { return store_; }

  bool has_ended() const {
    return transaction_ ? !store_->is_current(transaction_.get())
                        : kind_ == Kind::snapshot && !snapshot_;
  }
  bool is_usable() const { return store_->is_open() && !has_ended(); }
  void require_usable() const {
    if (!is_usable()) throw_unusable();
  }
  void require_writable() const;
  // Moves whenever its records may have changed.
  std::uint64_t changes() const { return kind_ == Kind::snapshot ? 0 : store_->changes(); }

  // Waits for whatever the use needs. The turn lasts until the result is destroyed.
  [[nodiscard]] auto turn_for(Use use) {
    return Finally([this, use, turn = take_turn(use)] {
      if (use != Use::read) store_->note_change();
      if (turn != nullptr) turn->give_back();
      if (use != Use::read) deliver_log();
    });
  }

  // Calls work(db) or work(transaction), without the GIL.
  template <typename Work>
  auto write_root(const Work& work) {
    const auto turn = turn_for(Use::write);
    return store_->call(
        [&](const Unlocked&) { return transaction_ ? work(*transaction_) : work(store_->db()); });
  }

  std::shared_ptr<Reader> find_table(const std::string& name);
  std::shared_ptr<Reader> same_table(const Table& table);  // Of a snapshot or a transaction.

  void commit();
  void close();  // Closes the store or the snapshot, or aborts the transaction.

 private:
  template <typename>
  friend class Held;

  [[noreturn]] void throw_unusable() const;
  Turn* take_turn(Use use);
  void finish(bool commits);

  std::shared_ptr<Store> store_;
  Kind kind_;
  std::shared_ptr<Snapshot> snapshot_;
  std::shared_ptr<Transaction> transaction_;
  Turn turn_;  // A transaction is for one thread at a time.
  std::unordered_map<const void*, std::shared_ptr<void>> held_;
};

// A handle or cursor of the library. The session owns it, so that closing a snapshot lets its pages
// go even while Python still has its tables and scans.
template <typename T>
class Held {
 public:
  Held(std::shared_ptr<Session> session, const std::shared_ptr<T>& object)
      : session_(std::move(session)), object_(object) {
    if (session_->is_usable()) session_->held_[this] = object;
  }
  ~Held() { release(); }
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;

  const std::shared_ptr<Session>& session() const { return session_; }
  std::shared_ptr<T> get() const {
    session_->require_usable();
    return object_.lock();
  }
  void release() { session_->held_.erase(this); }  // After it, get() is not to be called.

 private:
  std::shared_ptr<Session> session_;
  std::weak_ptr<T> object_;
};

}  // namespace belga::python
