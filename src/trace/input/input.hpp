#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "belga/error.hpp"
#include "trace/input/skipped_lines.hpp"

namespace belga::trace {

// The fault of one line, after which reading could go on.
class BadLine : public Error {
 public:
  using Error::Error;
};

class Source {
 public:
  virtual ~Source() = default;
  virtual std::size_t read(std::span<char> into) = 0;  // Waits for a byte; 0 is the end.
  virtual bool idle() { return false; }                // Whether a live writer has paused.
};

// A buffered stream of bytes with a name. It is read once and never seeks, so a pipe is as good as
// a file. It also keeps what the user will be told: where an error is, and what was detected.
class Input {
 public:
  Input(std::string name, std::unique_ptr<Source> source);
  static Input open(const std::string& path);  // "-" is standard input.
  static Input of_bytes(std::string bytes, std::string name = "input");

  // Views last until the next fill() or peek().
  std::string_view buffered() const { return {buffer_.data() + begin_, end_ - begin_}; }
  void consume(std::size_t bytes) { begin_ += bytes; }
  bool fill();                               // Buffers more; false at the end.
  std::string_view peek(std::size_t bytes);  // Fewer only at the end, or if impatient.
  bool ended() const { return ended_; }      // Whether all that is left is buffered.
  bool idle() { return source_->idle(); }

  // Makes peek() settle for whole lines once the writer of a pipe pauses.
  void be_impatient() { impatient_ = true; }
  // From here on the bytes come through a decoder, which is given the undecoded stream.
  void decode_with(const std::function<std::unique_ptr<Source>(Input)>& make_decoder);

  const std::string& name() const { return name_; }
  std::uint64_t line() const { return line_; }
  void set_line(std::uint64_t line) { line_ = line; }  // 0 is the input as a whole.
  [[noreturn]] void fail(const std::string& cause,
                         ErrorCode code = ErrorCode::invalid_argument) const;
  [[noreturn]] void reject(const std::string& cause,  // Fails with a BadLine.
                           ErrorCode code = ErrorCode::invalid_argument) const;

  void skip(std::string_view why) { skipped_.add(why, line_); }  // This line gives no request.
  void note_skipped();
  void note(std::string phrase);  // A repeat is dropped.
  const std::vector<std::string>& notes() const { return notes_; }
  void warn(std::string sentence);  // Of what may be misread. A repeat is dropped.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::string place() const;

  std::string name_;
  std::unique_ptr<Source> source_;
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  bool ended_ = false;
  bool impatient_ = false;
  std::uint64_t line_ = 0;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
  SkippedLines skipped_;
};

// Undoes gzip, xz or zstd, told by the first bytes.
void decompress(Input& input);

// Turns the input into UTF-8 without a byte-order mark. `encoding` is an iconv name, "bytes" for
// no conversion, or empty to recognise UTF-16 and UTF-32.
void decode_text(Input& input, const std::string& encoding);

// The extension, in lower case and without that of a compressor: ".csv" for "A.CSV.gz".
std::string format_extension(const Input& input);

}  // namespace belga::trace
