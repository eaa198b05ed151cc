#include "trace/input/input.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class FileSource : public Source {
 public:
  FileSource(const std::string& path, std::string name)
      : name_(std::move(name)),
        descriptor_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail();
  }
  ~FileSource() override { ::close(descriptor_); }

  std::size_t read(std::span<char> into) override {
    for (;;) {
      const ssize_t got = ::read(descriptor_, into.data(), into.size());
      if (got >= 0) return static_cast<std::size_t>(got);
      if (errno == EAGAIN) {
        wait_for_bytes(-1);
      } else if (errno != EINTR) {
        fail();
      }
    }
  }

  bool idle() override { return !wait_for_bytes(50); }

 private:
  bool wait_for_bytes(int milliseconds) const {
    pollfd request{descriptor_, POLLIN, 0};
    return ::poll(&request, 1, milliseconds) != 0;
  }

  [[noreturn]] void fail() const {
    const int cause = errno;
    throw Error(cause == ENOENT ? ErrorCode::not_found : ErrorCode::io,
                "cannot read " + printable(name_) + ": " + std::generic_category().message(cause));
  }

  std::string name_;
  int descriptor_;
};

class StringSource : public Source {
 public:
  explicit StringSource(std::string bytes) : bytes_(std::move(bytes)) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t copied = bytes_.copy(into.data(), into.size(), at_);
    at_ += copied;
    return copied;
  }

 private:
  std::string bytes_;
  std::size_t at_ = 0;
};

void add_once(std::vector<std::string>& said, std::string text) {
  if (std::find(said.begin(), said.end(), text) == said.end()) said.push_back(std::move(text));
}

}  // namespace

Input::Input(std::string name, std::unique_ptr<Source> source)
    : name_(std::move(name)), source_(std::move(source)), buffer_(4096) {}

Input Input::open(const std::string& path) {
  const std::string name = path == "-" ? "standard input" : path;
  return {name, std::make_unique<FileSource>(path, name)};
}

Input Input::of_bytes(std::string bytes, std::string name) {
  return {std::move(name), std::make_unique<StringSource>(std::move(bytes))};
}

bool Input::fill() {
  constexpr std::size_t usual_bytes = 128 << 10;
  if (ended_) return false;
  if (end_ == buffer_.size()) {
    std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
    end_ -= begin_;
    begin_ = 0;
    if (buffer_.size() < usual_bytes || end_ > buffer_.size() / 2) {
      buffer_.resize(2 * buffer_.size());
    }
  }
  const std::size_t got = source_->read(std::span(buffer_).subspan(end_));
  end_ += got;
  ended_ = got == 0;
  return !ended_;
}

std::string_view Input::peek(std::size_t bytes) {
  while (buffered().size() < bytes) {
    if (impatient_ && contains(buffered(), "\n") && idle()) break;
    if (!fill()) break;
  }
  return buffered().substr(0, bytes);
}

void Input::decode_with(const std::function<std::unique_ptr<Source>(Input)>& make_decoder) {
  Input decoded(name_, nullptr);
  decoded.impatient_ = impatient_;
  decoded.notes_ = notes_;
  decoded.warnings_ = warnings_;
  std::swap(*this, decoded);
  source_ = make_decoder(std::move(decoded));
}

std::string Input::place() const {
  return printable(name_) + (line_ == 0 ? "" : ":" + std::to_string(line_)) + ": ";
}

void Input::fail(const std::string& cause, ErrorCode code) const {
  throw Error(code, place() + cause);
}

void Input::reject(const std::string& cause, ErrorCode code) const {
  throw BadLine(code, place() + cause);
}

void Input::note_skipped() {
  for (std::string& phrase : skipped_.phrases()) note(std::move(phrase));
}

void Input::note(std::string phrase) { add_once(notes_, std::move(phrase)); }
void Input::warn(std::string sentence) { add_once(warnings_, std::move(sentence)); }

std::string format_extension(const Input& input) {
  std::filesystem::path name = lower_case(input.name());
  if (is_one_of(name.extension().string(), {".gz", ".xz", ".zst", ".zstd"})) name = name.stem();
  return name.extension();
}

}  // namespace belga::trace
