#include "trees/blocks/shape.hpp"

#include <algorithm>

namespace belga::trees::blocks {

// Each key in turn enters the right spine, and what it displaces becomes its left subtree.
void Shape::assign(std::span<const std::uint16_t> depths, model::Interval lower) {
  const auto depth = [&](std::size_t key) {
    return depths[key] + (key >= lower.first && key < lower.end() ? std::size_t{none} : 0);
  };
  keys_.assign(depths.size(), {});
  for (std::size_t key = 0; key < depths.size(); ++key) {
    std::size_t above = key == 0 ? none : key - 1;
    std::size_t below = none;
    for (; above != none && depth(above) > depth(key); above = parent(above)) below = above;
    attach(key, 0, below);
    attach(above, 1, key);
  }
}

void Shape::rotate_up(std::size_t key) {
  const std::size_t above = parent(key);
  const std::size_t top = parent(above);
  const std::size_t side = key < above ? 0 : 1;
  attach(above, side, child(key, 1 - side));
  attach(key, 1 - side, above);
  attach(top, key < top ? 0 : 1, key);
}

void Shape::write_depths(std::span<std::uint16_t> depths) const {
  for (const std::size_t key : from_the_top()) {
    depths[key] = key == root_ ? 0 : depths[parent(key)] + 1;
  }
}

model::Interval Shape::even_cut() const {
  const std::vector<model::Interval> cuts = subtrees();
  return *std::max_element(cuts.begin(), cuts.end(), [this](model::Interval a, model::Interval b) {
    return smaller_part(a) < smaller_part(b);
  });
}

model::Interval Shape::random_cut(model::Random& random) const {
  std::vector<model::Interval> cuts = subtrees();
  std::erase_if(cuts, [this](model::Interval cut) { return 4 * smaller_part(cut) < keys_.size(); });
  return cuts[random.below(cuts.size())];
}

void Shape::attach(std::size_t parent, std::size_t side, std::size_t child) {
  if (parent == none) {
    root_ = child;
  } else {
    keys_[parent].children[side] = child;
  }
  if (child != none) keys_[child].parent = parent;
}

std::vector<std::uint16_t> Shape::from_the_top() const {
  std::vector<std::uint16_t> order;
  order.reserve(keys_.size());
  order.push_back(root_);
  for (std::size_t done = 0; done < order.size(); ++done) {
    for (const std::uint16_t below : keys_[order[done]].children) {
      if (below != none) order.push_back(below);
    }
  }
  return order;
}

std::vector<model::Interval> Shape::subtrees() const {
  std::vector<model::Interval> below(keys_.size(), {0, keys_.size()});
  for (const std::size_t key : from_the_top()) {
    if (key == root_) continue;
    const std::size_t above = parent(key);
    below[key] = key < above ? model::Interval{below[above].first, above - below[above].first}
                             : model::Interval{above + 1, below[above].end() - above - 1};
  }
  return below;
}

std::size_t Shape::smaller_part(model::Interval cut) const {
  return std::min(cut.count, keys_.size() - cut.count);
}

}  // namespace belga::trees::blocks
