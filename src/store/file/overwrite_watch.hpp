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
      : volume_(volume), pager_(pager), seen_(volume.data_stamp()) {}

  // `header` and `file_bytes` are what we left in the file.
  bool is_overwritten(Look look, const Header& header, std::uint64_t file_bytes);

 private:
  bool has_copy_of(const Header& header);

  storage::Volume& volume_;
  const Pager& pager_;
  std::optional<storage::FileStamp> seen_;
  std::uint64_t pages_written_when_seen_ = 0;
  storage::AlignedBuffer buffer_{header_bytes};
};

}  // namespace belga::store
