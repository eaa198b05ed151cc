#include "trace/request.hpp"

#include <array>

#include "trace/text.hpp"

namespace belga::trace {
namespace {

struct Spelling {
  std::string_view word;
  Op op;
};

// The commonest come first.
constexpr auto op_words = std::to_array<Spelling>({
    {"get", Op::get},       {"put", Op::put},       {"del", Op::del},    {"scan", Op::scan},
    {"read", Op::get},      {"write", Op::put},     {"set", Op::put},    {"delete", Op::del},
    {"update", Op::put},    {"insert", Op::put},    {"gets", Op::get},   {"add", Op::put},
    {"replace", Op::put},   {"cas", Op::put},       {"append", Op::put}, {"prepend", Op::put},
    {"incr", Op::put},      {"decr", Op::put},      {"erase", Op::del},  {"remove", Op::del},
    {"get_lease", Op::get}, {"set_lease", Op::put}, {"lookup", Op::get}, {"search", Op::get},
});

// Letters, HTTP's methods, blktrace's flags, and SCSI's READ and WRITE of 10, 6, 12 and 16 bytes.
constexpr auto op_codes = std::to_array<Spelling>({
    {"r", Op::get},    {"w", Op::put},     {"rd", Op::get},    {"wr", Op::put},
    {"head", Op::get}, {"post", Op::put},  {"patch", Op::put}, {"discard", Op::del},
    {"trim", Op::del}, {"unmap", Op::del}, {"ra", Op::get},    {"rs", Op::get},
    {"ws", Op::put},   {"wm", Op::put},    {"wsm", Op::put},   {"28", Op::get},
    {"2a", Op::put},   {"08", Op::get},    {"0a", Op::put},    {"8", Op::get},
    {"a", Op::put},    {"a8", Op::get},    {"aa", Op::put},    {"88", Op::get},
    {"8a", Op::put},
});

template <std::size_t Size>
std::optional<Op> find_spelling(const std::array<Spelling, Size>& spellings,
                                std::string_view word) {
  for (const Spelling& spelling : spellings) {
    if (same_letters(word, spelling.word)) return spelling.op;
  }
  return std::nullopt;
}

}  // namespace

std::string_view name_of(Op op) {
  constexpr std::array<std::string_view, 5> names{"get", "put", "del", "scan", "load"};
  return names[static_cast<std::size_t>(op)];
}

std::optional<Op> parse_op_word(std::string_view word) {
  return find_spelling(op_words, trim(word));
}

std::optional<Op> parse_op_cell(std::string_view cell) {
  cell = trim(cell);
  if (cell.starts_with("0x") || cell.starts_with("0X")) cell.remove_prefix(2);
  if (cell.starts_with("REST.") && cell.ends_with(".OBJECT") && cell.size() > 12)
    cell = cell.substr(5, cell.size() - 12);
  const std::optional<Op> op = find_spelling(op_words, cell);
  return op ? op : find_spelling(op_codes, cell);
}

}  // namespace belga::trace
