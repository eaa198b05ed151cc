#pragma once

#include <memory>
#include <string>

#include "storage/descriptor.hpp"
#include "storage/device.hpp"

namespace belga::storage {

enum class Transfers {
  at_once,       // Positional calls, which overlap between threads.
  through_ring,  // The same, and io_uring for several transfers together.
};

struct FileOptions {
  // Buffers, offsets and sizes should then be multiples of the sector size. Where the file system
  // refuses direct I/O the device warns, and is buffered from then on.
  bool direct = false;
  Transfers transfers = Transfers::at_once;
  bool syncs = true;  // Off is for a scratch file whose times nobody measures.
};

// `name` is for messages.
std::unique_ptr<Device> open_file_device(std::shared_ptr<const Descriptor> file,
                                         const std::string& name, const FileOptions& options);

}  // namespace belga::storage
