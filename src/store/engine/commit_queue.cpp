#include "store/engine/commit_queue.hpp"

#include "storage/uncancellable.hpp"

namespace belga::store {

void CommitQueue::submit(std::string_view batch) {
  Writer self{batch};
  std::unique_lock lock(mutex_);
  queued_.push_back(&self);
  if (has_leader_) {
    const storage::Uncancellable uncancellable;
    group_done_.wait(lock, [&] { return self.done || !has_leader_; });
  }
  if (!self.done) {
    has_leader_ = true;
    group_.swap(queued_);
    lock.unlock();
    lead();
    lock.lock();
    for (Writer* writer : group_) writer->done = true;
    group_.clear();
    has_leader_ = false;
    group_done_.notify_all();
  }
  if (self.failure) std::rethrow_exception(self.failure);
}

void CommitQueue::lead() noexcept {
  try {
    batches_.clear();
    for (const Writer* writer : group_) batches_.push_back(writer->batch);
    return commit_(batches_);
  } catch (...) {
    if (group_.size() == 1) {
      group_.front()->failure = std::current_exception();
      return;
    }
  }
  // One batch may have been at fault, and the others should not fail for it.
  for (Writer* writer : group_) {
    try {
      commit_({&writer->batch, 1});
    } catch (...) {
      writer->failure = std::current_exception();
    }
  }
}

}  // namespace belga::store
