#include <charconv>

#include "trace/escape.hpp"
#include "trace/formats/native.hpp"
#include "trace/words.hpp"

namespace belga::trace {
namespace {

bool needs_escapes(std::string_view bytes) {
  if (is_printable_ascii(bytes)) return bytes.ends_with(' ');
  const auto backslashes = static_cast<std::size_t>(std::count(bytes.begin(), bytes.end(), '\\'));
  return bytes.ends_with(' ') || escaped(bytes).size() != bytes.size() + backslashes;
}

void append_decimal(std::string& out, std::uint64_t number) {
  std::array<char, 20> digits;
  out.append(digits.data(),
             std::to_chars(digits.begin(), digits.end(), number).ptr - digits.data());
}

void append_field(std::string& out, std::string_view bytes, bool escaping) {
  out += '\t';
  if (!escaping) {
    out += bytes;
    return;
  }
  append_escaped(out, bytes);
  if (bytes.ends_with(' ')) out.replace(out.size() - 1, 1, "\\x20");
}

void append_operation(std::string& out, const Request& request, const Details& details) {
  out += name_of(request.op);
  if (request.value_bytes && !request.value) append_decimal(out += ':', *request.value_bytes);
  for (const auto& [word, flag] : detail_words) {
    if (details.*flag) (out += ':') += word;
  }
}

}  // namespace

void append_native(std::string& out, const Request& request, const Details& details,
                   bool& is_escaping) {
  if (!is_escaping && (needs_escapes(request.text) || needs_escapes(request.value.value_or("")) ||
                       (details.end && needs_escapes(*details.end)))) {
    is_escaping = true;
    (out += escapes_directive) += '\n';
  }
  const bool is_bare_key = request.numeric && request.op == Op::get && !request.value_bytes &&
                           !details.is_miss && !details.wants_keys;
  if (!is_bare_key) append_operation(out, request, details);
  if (request.numeric) {
    append_decimal(is_bare_key ? out : out += '\t', request.number);
  } else {
    append_field(out, request.text, is_escaping);
  }
  if (request.op == Op::put && request.value) append_field(out, *request.value, is_escaping);
  if (request.op == Op::scan) append_decimal(out += '\t', request.scan_length);
  if (details.end) append_field(out, *details.end, is_escaping);
  out += '\n';
}

void NativeWriter::append(std::string& out, const Request& request) {
  append_native(out, request, {}, escaping_);
}

}  // namespace belga::trace
