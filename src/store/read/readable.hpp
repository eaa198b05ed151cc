#pragma once

#include "storage/process_mark.hpp"
#include "store/read/catalog.hpp"
#include "store/read/count_memo.hpp"
#include "store/read/meters.hpp"
#include "store/read/recorder.hpp"
#include "store/read/timekeeper.hpp"

namespace belga::store {

// The parts of a store that reads use. Once it is closed, only the versions may be used.
//
// In a forked child the store is inherited: every call fails, and nothing is written, unlocked or
// even destroyed.
class Readable {
 public:
  // A shared writer's takeovers have the same ones.
  struct Instruments {
    explicit Instruments(std::function<Time()> clock) : time(std::move(clock)) {}

    Meters meters;
    Timekeeper time;
    Recorder recorder;
  };

  // A use of a store that other processes write. It begins by catching up with them, and keeps them
  // from reusing its pages. For any other store, and for null, it does nothing.
  class Visit {
   public:
    explicit Visit(Readable* store)
        : store_(store != nullptr && store->is_shared_ ? store : nullptr) {
      if (store_ != nullptr) store_->begin_visit();
    }
    ~Visit() {
      if (store_ != nullptr) store_->end_visit();
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;

   private:
    Readable* store_;
  };

  Readable(std::string name, std::shared_ptr<Instruments> instruments, bool is_shared)
      : name_(std::move(name)), instruments_(std::move(instruments)), is_shared_(is_shared) {}
  virtual ~Readable() = default;

  const std::string& name() const { return name_; }
  const storage::ProcessMark& owner() const { return owner_; }
  bool is_open() const { return tree_ != nullptr; }
  void require_open() const {
    if (!owner_.is_this_process() || !is_open()) throw_unusable();
  }
  [[noreturn]] void throw_unusable() const {
    if (owner_.is_this_process()) throw Error(ErrorCode::invalid_argument, "the store is closed");
    throw Error(ErrorCode::invalid_argument,
                name_ + " was opened before a fork, and only the parent process may use it");
  }

  Tree& tree() const {
    require_open();
    return *tree_;
  }
  Versions& versions() { return versions_; }
  const KeySpace& keys() const { return keys_; }
  Catalog& catalog() const { return *catalog_; }
  CountMemo& counts() { return counts_; }
  Meters& meters() const { return instruments_->meters; }
  Timekeeper& time() const { return instruments_->time; }
  Recorder& recorder() const { return instruments_->recorder; }
  bool is_shared() const { return is_shared_; }

  // Lets upkeep know of the hints that the read has left.
  void end_read() noexcept {
    if (!tree_->hints().empty()) tell_of_hints();
  }
  // Asks upkeep to apply the write buffers, since they have made a read dear.
  virtual void ask_for_empty_buffers() noexcept = 0;

 protected:
  virtual void tell_of_hints() noexcept = 0;
  virtual void begin_visit() = 0;
  virtual void end_visit() noexcept = 0;

  storage::ProcessMark owner_;
  std::string name_;
  std::shared_ptr<Instruments> instruments_;
  bool is_shared_;
  Versions versions_{owner_.wiped_counter()};
  KeySpace keys_;
  Tree* tree_ = nullptr;  // These two are null unless the store is open.
  Catalog* catalog_ = nullptr;
  CountMemo counts_;
};

}  // namespace belga::store
