#pragma once

#include <limits>
#include <memory>
#include <optional>

#include "belga/read_options.hpp"
#include "trace/input/input.hpp"
#include "trace/request.hpp"

namespace belga::trace {

// Requests as a file spells them: a key of a text format is text, even if it is all digits.
class Reader {
 public:
  virtual ~Reader() = default;
  // False at the end. After a BadLine, the next call goes on with the next line.
  virtual bool next(Request& request) = 0;
};

// What all formats share: the limit, the skipping of bad lines, and the notes at the end.
class Reading final : public Reader {
 public:
  Reading(Input& input, std::unique_ptr<Reader> reader, const ReadOptions& options)
      : input_(input),
        reader_(std::move(reader)),
        limit_(options.limit.value_or(std::numeric_limits<std::uint64_t>::max())),
        skips_bad_lines_(options.skip_bad_lines) {}

  bool next(Request& request) override {
    return next(request, [](Request&) {});
  }

  // `check` may reject the line too.
  template <typename Check>
  bool next(Request& request, Check check) {
    while (requests_ != limit_) {
      try {
        if (!reader_->next(request)) break;
        check(request);
        requests_ += request.op == Op::load ? 0 : 1;
        return true;
      } catch (const BadLine& bad) {
        skip_or_fail(bad);
      }
    }
    finish();
    return false;
  }

 private:
  void skip_or_fail(const BadLine& bad);
  void refuse_if_nearly_all_bad() const;
  void finish();

  Input& input_;
  std::unique_ptr<Reader> reader_;
  std::uint64_t limit_;
  bool skips_bad_lines_;
  std::uint64_t requests_ = 0;
  std::uint64_t bad_lines_ = 0;
  std::optional<BadLine> first_bad_;
};

// Unpacks, decodes and detects, noting each choice on the input, which must outlive the reader.
std::unique_ptr<Reading> open_reader(Input& input, const ReadOptions& options);

}  // namespace belga::trace
