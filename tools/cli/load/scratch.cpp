#include "cli/load/scratch.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "belga/error.hpp"

namespace belga::cli {

ScratchFile::ScratchFile(const std::filesystem::path& directory) : directory_(directory) {
  const char* usual = std::getenv("TMPDIR");
  if (directory_.empty()) directory_ = usual != nullptr && *usual != '\0' ? usual : "/tmp";
  descriptor_ = ::open(directory_.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor_ < 0) {
    std::string name = directory_ + "/belga-scratch-XXXXXX";
    descriptor_ = ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) fail("create");
    ::unlink(name.c_str());
  }
  // Where the command was started with a standard stream closed, a message would land in the file.
  if (const int low = descriptor_; low <= STDERR_FILENO) {
    descriptor_ = ::fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (descriptor_ < 0) fail("create");
    ::close(low);
  }
}

ScratchFile::~ScratchFile() { ::close(descriptor_); }

void ScratchFile::read(std::uint64_t offset, std::span<char> into) const {
  for (std::size_t done = 0; done < into.size();) {
    const ssize_t got = ::pread(descriptor_, &into[done], into.size() - done, offset + done);
    if (got == 0) errno = ENODATA;
    if (got <= 0 && errno != EINTR) fail("read");
    done += std::max<ssize_t>(got, 0);
  }
}

void ScratchFile::write(std::uint64_t offset, std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, offset + done);
    if (put < 0 && errno != EINTR) fail("write");
    done += std::max<ssize_t>(put, 0);
  }
}

void ScratchFile::fail(const char* action) const {
  const std::string cause = std::generic_category().message(errno);
  throw Error(ErrorCode::io,
              std::string("cannot ") + action + " a scratch file in " + directory_ + ": " + cause);
}

void PieceFile::add(std::string_view piece) {
  constexpr std::size_t most_held_bytes = 512 << 10;
  if (newest_.size() + piece.size() <= most_held_bytes) {
    newest_ += piece;
    return;
  }
  write_out(newest_);
  newest_.clear();
  write_out(piece);
}

void PieceFile::write_out(std::string_view bytes) {
  if (!file_) file_.emplace(directory_);
  file_->write(written_, bytes);
  written_ += bytes.size();
}

void PieceFile::read(std::uint64_t offset, std::size_t size, std::string& piece) const {
  if (offset >= written_) {
    piece.assign(newest_, offset - written_, size);
  } else {
    piece.resize(size);
    file_->read(offset, piece);
  }
}

}  // namespace belga::cli
