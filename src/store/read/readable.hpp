#pragma once

#include "storage/process_mark.hpp"
#include "store/read/catalog.hpp"
#include "store/read/count_memo.hpp"

namespace belga::store {

// The parts of a store that reads use. Once it is closed, only the versions may be used.
//
// In a forked child the store is inherited: every call fails, and nothing is written, unlocked or
// even destroyed.
class Readable {
 public:
  explicit Readable(std::string name) : name_(std::move(name)) {}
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

  // Lets upkeep know of the hints that the read has left.
  void end_read() noexcept {
    if (!tree_->hints().empty()) tell_of_hints();
  }
  // Asks upkeep to apply the write buffers, since they have made a read dear.
  virtual void ask_for_empty_buffers() noexcept = 0;

 protected:
  virtual void tell_of_hints() noexcept = 0;

  storage::ProcessMark owner_;
  std::string name_;
  Versions versions_{owner_.wiped_counter()};
  KeySpace keys_;
  Tree* tree_ = nullptr;  // These two are null unless the store is open.
  Catalog* catalog_ = nullptr;
  CountMemo counts_;
};

}  // namespace belga::store
