#include "store/file/overwrite_watch.hpp"

namespace belga::store {

bool OverwriteWatch::is_overwritten(Look look, const Header& header, std::uint64_t file_bytes) {
  const std::uint64_t pages_written = pager_.pages_written();
  const std::optional<storage::FileStamp> now = volume_.data_stamp();
  if (!now) return false;
  if (now->bytes < file_bytes) return true;
  const bool is_touched =
      !seen_ || now->bytes != seen_->bytes
          ? now->bytes != file_bytes
          : now->written_at != seen_->written_at && pages_written == pages_written_when_seen_;
  if ((look == Look::thorough || is_touched) && !has_copy_of(header)) return true;
  seen_ = now;
  pages_written_when_seen_ = pages_written;
  return false;
}

// One damaged copy is no reason to give up, since the next checkpoint repairs it.
bool OverwriteWatch::has_copy_of(const Header& header) {
  for (std::size_t copy = 0; copy < header_copies; ++copy) {
    pager_.device().read(copy * header_bytes, buffer_.span());
    if (std::memcmp(buffer_.data(), &header, header_bytes) == 0) return true;
  }
  return false;
}

}  // namespace belga::store
