#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/node.hpp"
#include "model/random.hpp"

namespace belga::trees::blocks {

// The binary search tree on the keys of one block, which it knows by their positions.
class Shape {
 public:
  static constexpr std::uint16_t none = UINT16_MAX;

  // `depths` need only grow from each key to its children. The keys of `lower` come from a block
  // below, and are deeper than all others whatever they say.
  void assign(std::span<const std::uint16_t> depths, model::Interval lower = {});

  std::size_t root() const { return root_; }
  std::size_t parent(std::size_t key) const { return keys_[key].parent; }
  std::size_t child(std::size_t key, std::size_t side) const { return keys_[key].children[side]; }

  void rotate_up(std::size_t key);
  void write_depths(std::span<std::uint16_t> depths) const;

  // The keys below the edge that divides the block most evenly. It needs two keys.
  model::Interval even_cut() const;
  // The same for any edge that leaves a quarter of the keys on each side. It needs three.
  model::Interval random_cut(model::Random& random) const;

 private:
  struct Key {
    std::uint16_t parent = none;
    std::array<std::uint16_t, 2> children{none, none};
  };

  void attach(std::size_t parent, std::size_t side, std::size_t child);
  std::vector<std::uint16_t> from_the_top() const;
  std::vector<model::Interval> subtrees() const;
  std::size_t smaller_part(model::Interval cut) const;

  std::vector<Key> keys_;
  std::size_t root_ = none;
};

}  // namespace belga::trees::blocks
