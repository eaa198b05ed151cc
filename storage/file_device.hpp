#pragma once

#include <memory>
#include <string>

#include "storage/descriptor.hpp"
#include "storage/device.hpp"

namespace belga::storage {

enum class Threads {
  one,   // STXXL serves each transfer, under its per-file lock, and feeds stxxl::stats.
  many,  // Transfers overlap.
};

// A device on STXXL's file layer. `name` is for messages. With `direct`, buffers, offsets and
// sizes should be multiples of the sector size; where the file system refuses direct I/O the
// device warns and is buffered from then on.
std::unique_ptr<Device> open_file_device(Descriptor file, const std::string& name, bool direct,
                                         Threads threads = Threads::many);

}  // namespace belga::storage
