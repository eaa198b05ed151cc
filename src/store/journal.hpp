#pragma once

#include "storage/volume.hpp"
#include "storage/write_ahead_log.hpp"
#include "store/file/pager.hpp"

namespace belga::store {

// The store's log of batches since the last checkpoint. Its file is made by the first write.
// All but counts() need the writer's lock.
class Journal {
 public:
  Journal(storage::Volume& volume, Pager& pager, bool preallocate)
      : volume_(volume), pager_(pager), preallocate_(preallocate) {}

  // The batches become one record, so that a crash keeps all of them or none.
  void append(std::span<const std::string_view> batches);
  void sync();
  // Empties the log, after a checkpoint.
  void restart();
  void remove();

  std::uint64_t pending_bytes() const { return pending_bytes_; }
  storage::IoCounts counts() const;  // In bytes.

 private:
  storage::Volume& volume_;
  Pager& pager_;
  bool preallocate_;
  std::unique_ptr<storage::Device> device_;
  std::optional<storage::CountingDevice> counter_;
  std::atomic<bool> has_counter_{false};
  std::optional<storage::LogWriter> writer_;
  bool name_is_synced_ = false;
  std::uint64_t pending_bytes_ = 0;
};

}  // namespace belga::store
