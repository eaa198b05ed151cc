#pragma once

#include <string>
#include <vector>

namespace belga::cli {

// In the order of Index's values.
inline const std::vector<std::string> index_names{"btree", "belga", "adaptive"};

}  // namespace belga::cli
