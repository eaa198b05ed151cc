// Files that are neither traces nor records, but are often taken for them. Each function fails with
// what the file is and what to do, if it knows the file.
#pragma once

#include "trace/input/input.hpp"

namespace belga::trace {

void refuse_foreign_binary(Input& input);
void refuse_foreign_text(Input& input);  // It is for a file whose format the user has not named.

}  // namespace belga::trace
