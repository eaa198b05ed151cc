#pragma once

#include <filesystem>
#include <memory>

#include "belga/lab.hpp"
#include "storage/device.hpp"

namespace belga::lab {

// A scratch device for a tree. In a build with STXXL, its file layer serves the transfers of a
// file, so that stxxl::stats is a second witness of our counts.
std::unique_ptr<storage::Device> open_device(Device kind, const std::filesystem::path& directory);

}  // namespace belga::lab
