#pragma once

#include <limits>
#include <memory>
#include <optional>

#include "belga/read_options.hpp"
#include "trace/input/input.hpp"
#include "trace/request.hpp"

namespace belga::trace {

// Requests as a file spells them: a key of a text format is text, even if it is all digits. They
// have any value sizes that the file gives, whether or not the user asked for those.
class Reader {
 public:
  virtual ~Reader() = default;
  // False at the end. After a BadLine, the next call goes on with the next line.
  virtual bool next(Request& request) = 0;

  const Details& details() const { return details_; }      // Of the last request.
  bool has_store_keys() const { return has_store_keys_; }  // See store_keys.hpp.

 protected:
  Details details_;
  bool has_store_keys_ = false;
};

// What all formats share: the limit, the skipping of bad lines, and the notes at the end.
class Reading {
 public:
  Reading(Input& input, std::unique_ptr<Reader> reader, const ReadOptions& options)
      : input_(input),
        reader_(std::move(reader)),
        limit_(options.limit.value_or(std::numeric_limits<std::uint64_t>::max())),
        skips_bad_lines_(options.skip_bad_lines),
        asks_for_sizes_(options.sizes) {}

  const Reader& reader() const { return *reader_; }
  // Otherwise the sizes are only for those who need the best guess.
  bool asks_for_sizes() const { return asks_for_sizes_ || reader_->has_store_keys(); }

  bool next(Request& request) {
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
  bool asks_for_sizes_;
  std::uint64_t requests_ = 0;
  std::uint64_t bad_lines_ = 0;
  std::optional<BadLine> first_bad_;
};

// Unpacks, decodes and detects, noting each choice on the input, which must outlive the reader.
std::unique_ptr<Reading> open_reader(Input& input, const ReadOptions& options);

}  // namespace belga::trace
