#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

namespace belga::store {

// Lets concurrent writers share a sync: whoever finds no leader commits all that have queued up.
class CommitQueue {
 public:
  // Commits the batches together, or none of them.
  using Commit = std::function<void(std::span<const std::string_view>)>;

  explicit CommitQueue(Commit commit) : commit_(std::move(commit)) {}
  void submit(std::string_view batch);

 private:
  struct Writer {
    std::string_view batch;
    std::exception_ptr failure = nullptr;
    bool done = false;
  };
  void lead() noexcept;

  Commit commit_;
  std::mutex mutex_;
  std::condition_variable group_done_;
  std::vector<Writer*> queued_;
  bool has_leader_ = false;
  std::vector<Writer*> group_;  // These two are the leader's.
  std::vector<std::string_view> batches_;
};

}  // namespace belga::store
