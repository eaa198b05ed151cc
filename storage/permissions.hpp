#pragma once

#include "storage/directory.hpp"

namespace belga::storage {

// Gives `copy` the owner, group, mode and access list of `original`, as far as this process may.
// Where it may not, nobody gets more access to the copy than they have to the original.
void copy_permissions(const Descriptor& original, const Descriptor& copy) noexcept;

}  // namespace belga::storage
