#pragma once

#include "storage/volume.hpp"
#include "store/file/header.hpp"
#include "store/file/pager.hpp"

namespace belga::store {

// Notices when another program writes over the data file, as `cp` does when it restores a backup.
// The header is the proof. Reading it costs a transfer, so between checkpoints it is read only if
// the file's size or time has moved without us.
class OverwriteWatch {
 public:
  enum class Look { quick, thorough };

  OverwriteWatch(storage::Volume& volume, const Pager& pager)
      : volume_(volume), pager_(pager), seen_{volume.data_stamp(), 0} {}

  // `header` and `file_bytes` are what we left in the file, and must not be changing.
  bool is_overwritten(Look look, const Header& header, std::uint64_t file_bytes);
  // Whether a quick look may find anything. Any thread may ask, even while the file is written.
  bool has_doubts(std::uint64_t file_bytes);

 private:
  struct Sighting {
    std::optional<storage::FileStamp> stamp;
    std::uint64_t pages_written;
  };

  Sighting look_now() const;
  bool is_expected(const Sighting& now, std::uint64_t file_bytes) const;
  bool has_copy_of(const Header& header);

  storage::Volume& volume_;
  const Pager& pager_;
  std::mutex mutex_;
  Sighting seen_;
  storage::AlignedBuffer buffer_{header_bytes};
};

}  // namespace belga::store
