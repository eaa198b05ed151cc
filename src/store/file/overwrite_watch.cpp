#include "store/file/overwrite_watch.hpp"

namespace belga::store {

OverwriteWatch::Sighting OverwriteWatch::look_now() const {
  const std::uint64_t pages_written = pager_.pages_written();
  return {volume_.data_stamp(), pages_written};
}

bool OverwriteWatch::is_expected(const Sighting& now, std::uint64_t file_bytes) const {
  if (!now.stamp) return true;
  if (now.stamp->bytes < file_bytes) return false;
  if (!seen_.stamp || now.stamp->bytes != seen_.stamp->bytes) return now.stamp->bytes == file_bytes;
  return now.stamp->written_at == seen_.stamp->written_at ||
         now.pages_written != seen_.pages_written;
}

bool OverwriteWatch::has_doubts(std::uint64_t file_bytes) {
  const std::lock_guard lock(mutex_);
  const Sighting now = look_now();
  if (!is_expected(now, file_bytes)) return true;
  seen_ = now;
  return false;
}

bool OverwriteWatch::is_overwritten(Look look, const Header& header, std::uint64_t file_bytes) {
  const std::lock_guard lock(mutex_);
  const Sighting now = look_now();
  if (!now.stamp) return false;
  if (now.stamp->bytes < file_bytes) return true;
  if ((look == Look::thorough || !is_expected(now, file_bytes)) && !has_copy_of(header))
    return true;
  seen_ = now;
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
