#include "trace/input/lines.hpp"

#include <algorithm>
#include <utility>

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {

std::size_t Lines::find_break(std::string_view bytes) {
  const auto advance = [bytes](std::size_t& at, char wanted) {
    if (at < bytes.size() && bytes[at] != wanted)
      at = std::min(bytes.find(wanted, at), bytes.size());
    return at;
  };
  return std::min(advance(without_lf_, '\n'), advance(without_cr_, '\r'));
}

// The LF after a CR is looked for only now, so that a line is never held up waiting for it.
void Lines::finish_break() {
  break_ = "\r";
  if (input_.buffered().empty()) input_.fill();
  if (!input_.buffered().starts_with('\n')) return;
  break_ = "\r\n";
  input_.consume(1);
  without_lf_ = without_cr_ = 0;
}

// Buffers the line, or more of it than the limit allows.
inline std::size_t Lines::buffer_line() {
  std::size_t size = find_break(input_.buffered());
  while (size == input_.buffered().size() && size <= rules_.max_bytes && input_.fill()) {
    size = find_break(input_.buffered());
  }
  return size;
}

// Consumes so many bytes and the break after them, if that is buffered.
inline void Lines::consume_line(std::size_t size) {
  const std::string_view bytes = input_.buffered();
  const std::size_t used = std::min(size + 1, bytes.size());
  after_cr_ = used > size && bytes[size] == '\r';
  input_.consume(used);
  without_lf_ -= std::min(without_lf_, used);
  without_cr_ -= std::min(without_cr_, used);
}

void Lines::drop_long_line() {
  while (in_long_line_) {
    const std::size_t size = buffer_line();
    in_long_line_ = size == input_.buffered().size() && !input_.ended();
    consume_line(size);
  }
}

// Measuring the rest of the line needs no more than the buffer that there is.
void Lines::fail_for_memory() {
  std::uint64_t bytes = 0;
  bool has_ended = false;
  do {
    const std::string_view part = input_.buffered();
    const std::size_t size = std::min(part.find_first_of("\r\n"), part.size());
    has_ended = size < part.size();
    bytes += size;
    input_.consume(size);
  } while (!has_ended && input_.fill());
  input_.set_line(++number_);
  input_.fail("line " + std::to_string(number_) + " has " + count_of(bytes, "byte") + " (" +
                  with_commas(bytes >> 20) + " MiB), and there is not the memory to hold it",
              ErrorCode::limit_exceeded);
}

bool Lines::next(std::string_view& line) {
  break_ = "\n";
  if (in_long_line_) drop_long_line();
  if (after_cr_) finish_break();
  std::size_t size = 0;
  try {
    size = buffer_line();
  } catch (const std::bad_alloc&) {
    fail_for_memory();
  }
  if (input_.buffered().empty()) return false;
  input_.set_line(++number_);
  if (size > rules_.max_bytes) {
    in_long_line_ = true;
    input_.reject("the line is longer than the limit of " + count_of(rules_.max_bytes, "byte"),
                  ErrorCode::limit_exceeded);
  }
  line = {input_.buffered().data(), size};
  consume_line(size);
  if (rules_.require_utf8 && !is_utf8(line)) {
    input_.reject(
        "this is not UTF-8; name its encoding, as in --encoding windows-1252, or pass --encoding "
        "bytes to take it as it is");
  }
  return true;
}

void Lines::skip(std::uint64_t count) {
  std::string_view line;
  while (count > 0 && next(line)) --count;
  if (std::exchange(after_cr_, false)) finish_break();
}

std::string_view head_text(Input& input) {
  const std::string_view head = input.peek(64 << 10);
  if (input.ended() && head.size() == input.buffered().size()) return head;
  const std::size_t last_break = head.find_last_of("\r\n");
  return last_break == std::string_view::npos ? head : head.substr(0, last_break + 1);
}

std::vector<std::string_view> head_lines(Input& input) {
  std::vector<std::string_view> lines;
  for (std::string_view text = head_text(input); !text.empty();) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    if (line.find_first_not_of(' ') != std::string_view::npos) lines.push_back(line);
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return lines;
}

// A ninth of random bytes are control bytes, and most bytes of small numbers are.
bool looks_binary(Input& input) {
  const std::string_view head = input.peek(4096);
  const auto controls = std::count_if(head.begin(), head.end(), [](unsigned char c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r' && c != '\x1B';
  });
  return controls > 1 && static_cast<std::size_t>(controls) * 20 > head.size();
}

}  // namespace belga::trace
