#include "store/read/trace_file.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <cstring>

#include "belga/error.hpp"
#include "storage/log.hpp"
#include "storage/uncancellable.hpp"

namespace belga::store {
namespace {

constexpr std::string_view trace_directives = "# belga: store keys\n# belga: escapes\n";
constexpr std::string_view stop_note = "# belga: the recording stopped early: ";
constexpr std::size_t stop_note_bytes = 128;
constexpr std::size_t trace_buffer_bytes = 64 << 10;

// A write past this limit would raise a signal that ends the host.
bool passes_process_limit(std::uint64_t bytes) {
  rlimit limit{};
  return ::getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur;
}

}  // namespace

void TraceFile::create(const std::filesystem::path& path, unsigned permissions,
                       std::uint64_t max_bytes) {
  if (max_bytes < trace_directives.size() + stop_note_bytes) {
    throw Error(ErrorCode::invalid_argument,
                "a limit of " + std::to_string(max_bytes) + " bytes leaves no room for a trace");
  }
  const std::lock_guard lock(mutex_);
  if (is_open()) throw Error(ErrorCode::invalid_argument, "the store already records to " + name_);
  name_ = path;
  buffer_.reserve(trace_buffer_bytes + stop_note_bytes);
  buffer_ = trace_directives;
  file_ =
      storage::Descriptor::open(AT_FDCWD, path.c_str(), O_WRONLY | O_CREAT | O_EXCL, permissions);
  if (!file_ && errno == EEXIST)
    throw Error(ErrorCode::invalid_argument, name_ + " already exists");
  if (!file_) storage::throw_system_error(errno, "create " + name_);
  max_bytes_ = max_bytes - stop_note_bytes;
  bytes_ = buffer_.size();
  is_open_ = true;
}

void TraceFile::add(std::string_view lines) noexcept {
  const std::lock_guard lock(mutex_);
  if (!is_open()) return;
  if (bytes_ + lines.size() > max_bytes_) return close_locked("it reached its size limit");
  try {
    buffer_ += lines;
  } catch (const std::bad_alloc&) {
    return close_locked("out of memory");
  }
  bytes_ += lines.size();
  if (buffer_.size() < trace_buffer_bytes) return;
  if (const int failure = flush()) close_locked(std::strerror(failure));
}

int TraceFile::flush() noexcept {
  const storage::Uncancellable uncancellable;
  const std::uint64_t start = bytes_ - buffer_.size();
  int failure = passes_process_limit(bytes_) ? EFBIG : 0;
  for (std::size_t done = 0; failure == 0 && done < buffer_.size();) {
    const ssize_t written = ::pwrite(file_.number(), &buffer_[done], buffer_.size() - done,
                                     static_cast<off_t>(start + done));
    if (written >= 0) done += written;
    if (written < 0 && errno != EINTR) failure = errno;
  }
  buffer_.clear();
  if (failure != 0 && ::ftruncate(file_.number(), static_cast<off_t>(start)) == 0) bytes_ = start;
  return failure;
}

void TraceFile::close(std::string_view cause) noexcept {
  const std::lock_guard lock(mutex_);
  if (is_open()) close_locked(cause);
}

void TraceFile::close_locked(std::string_view cause) noexcept {
  if (const int failure = flush()) cause = std::strerror(failure);
  if (!cause.empty()) {
    storage::log(LogLevel::warning, {"stopped recording to ", name_, ": ", cause});
    // The buffer has room for this, so nothing is allocated.
    buffer_ += stop_note;
    buffer_ += cause.substr(0, std::min(cause.find('\n'), stop_note_bytes - stop_note.size() - 1));
    buffer_ += '\n';
    bytes_ += buffer_.size();
    flush();
  }
  is_open_ = false;
  file_ = {};
  std::string().swap(buffer_);
}

}  // namespace belga::store
