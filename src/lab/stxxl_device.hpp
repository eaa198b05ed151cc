#pragma once

#include <memory>

#include "storage/descriptor.hpp"
#include "storage/device.hpp"

namespace belga::lab {

// Has STXXL's file layer serve the reads and writes of `plain`, which is a device on `file`.
// Only a build with STXXL defines it.
std::unique_ptr<storage::Device> through_stxxl(std::shared_ptr<const storage::Descriptor> file,
                                               std::unique_ptr<storage::Device> plain);

}  // namespace belga::lab
