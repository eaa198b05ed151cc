#pragma once

#include "store/tree/node.hpp"

namespace belga::store {

// Lays the dirty ones of `newer` over `older`. Tombstones stay unless `older` are a leaf's records.
enum class Onto { leaf, changes };
void overlay(Items& older, std::span<const Item> newer, Onto onto = Onto::leaf);

}  // namespace belga::store
