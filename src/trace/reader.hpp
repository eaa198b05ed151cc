#pragma once

#include <memory>
#include <string>
#include <vector>

#include "belga/read_options.hpp"
#include "trace/input/input.hpp"
#include "trace/request.hpp"

namespace belga::trace {

// Requests as a file spells them: a key of a text format is text, even if it is all digits.
class Reader {
 public:
  virtual ~Reader() = default;
  virtual bool next(Request& request) = 0;  // False at the end.
};

// Unpacks, decodes and detects, noting each choice on the input, which must outlive the reader.
std::unique_ptr<Reader> open_reader(Input& input, const ReadOptions& options);

}  // namespace belga::trace
