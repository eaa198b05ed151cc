#pragma once

#include <atomic>
#include <mutex>

#include "belga/error.hpp"
#include "storage/volume.hpp"

namespace belga::store {

// Once a sync or a header write has failed, or the file was overwritten, nobody knows what the disk
// holds. From then on the store refuses to write. Any thread may use this.
class WriteBan {
 public:
  explicit WriteBan(const storage::Volume& volume) : volume_(volume) {}

  bool is_in_force() const { return cause_.load(std::memory_order_acquire) != Cause::none; }

  void require_none() const {
    if (is_in_force()) refuse();
  }

  // Runs a step whose failure bans writing.
  template <typename Step>
  void guard(const Step& step) {
    try {
      step();
    } catch (const std::exception& error) {
      impose(Cause::failure);
      throw Error(ErrorCode::io, error.what());  // disk_full would say that nothing happened.
    }
  }

  [[noreturn]] void impose_for_overwritten_file() {
    impose(Cause::overwritten_file);
    refuse();
  }

 private:
  enum class Cause { none, failure, overwritten_file };

  void impose(Cause cause) noexcept {
    const std::lock_guard lock(mutex_);
    if (is_in_force()) return;
    failure_ = std::current_exception();
    cause_.store(cause, std::memory_order_release);
  }

  [[noreturn]] void refuse() const {
    if (cause_ == Cause::overwritten_file) volume_.throw_overwritten();
    try {
      std::rethrow_exception(failure_);
    } catch (const std::exception& error) {
      throw Error(
          ErrorCode::io,
          std::string("writes are refused until the store is reopened, after: ") + error.what());
    }
  }

  const storage::Volume& volume_;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::atomic<Cause> cause_ = Cause::none;
};

}  // namespace belga::store
