#pragma once

#include <vector>

#include "storage/device.hpp"

namespace belga::storage {

// Runs the reads together through io_uring. Returns those that the caller must still do itself:
// the short and failed ones, or all where the kernel offers no io_uring.
std::vector<ReadRequest> read_together(int descriptor, std::span<const ReadRequest> requests);

}  // namespace belga::storage
