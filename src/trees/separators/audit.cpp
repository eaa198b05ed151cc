// The calls of SeparatorTree that read all of it.

#include <algorithm>
#include <map>

#include "trees/belga_check.hpp"
#include "trees/separator_tree.hpp"
#include "trees/separators/anchor.hpp"
#include "trees/separators/traversal.hpp"

namespace belga::trees {
namespace separators {
namespace {

// The height of the reference tree, from its depths in key order.
class ReferenceHeight {
 public:
  void add(int depth) { open_.push_back({depth, close_below(depth)}); }
  std::size_t finish() { return close_below(no_depth); }

 private:
  struct OpenKey {
    int depth;
    std::size_t left_height;
  };

  std::size_t close_below(int depth) {
    std::size_t height = 0;
    for (; !open_.empty() && open_.back().depth >= depth; open_.pop_back()) {
      height = 1 + std::max(open_.back().left_height, height);
    }
    return height;
  }

  std::vector<OpenKey> open_;  // The keys whose right subtrees are not complete.
};

struct Census {
  using RecordsByPage = std::map<storage::PageId, std::size_t>;

  Census(storage::PageSpace& pages, storage::PageId anchor_page)
      : anchor(Anchor::read(pages, anchor_page)) {
    model::PackedPlacement placement(pages);
    Traversal traversal{model::NodeStore<Schema>(placement), anchor.separators};
    ReferenceHeight height;
    traversal.on_node = [&](model::NodeId id) {
      ++node_pages[id.page];
      ++paths;
    };
    traversal.on_separator = [&](const Node::Entry& entry) {
      if (entry.key.view().is_long()) ++tail_pages[entry.key.view().tail().page];
      height.add(entry.note.depth);
    };
    traversal.visit(anchor.root);
    model::verify(traversal.budget == 0, "there are fewer separators than the anchor says");
    reference_height = height.finish();
  }

  Anchor anchor;
  RecordsByPage node_pages;
  RecordsByPage tail_pages;
  std::uint64_t paths = 0;
  std::size_t reference_height = 0;
};

void check_pages(storage::PageSpace& pages, const Census::RecordsByPage& linked,
                 storage::PageId spill) {
  model::verify(spill == storage::no_page || linked.contains(spill),
                "a spill page is not one of the tree's");
  for (const auto& [page, records] : linked) {
    model::verify(model::PackedPage(pages.read(page), pages.page_bytes()).records() == records,
                  "a page's records are not those that links lead to");
  }
}

void check_separators(storage::PageSpace& pages, const Anchor& anchor) {
  model::verify(anchor.updates <= update_limit(anchor.separators), "a rebuild is overdue");
  const std::size_t limit = height_limit(std::uint64_t{anchor.separators} + anchor.updates);
  model::PackedPlacement placement(pages);
  const model::NodeStore<Schema> nodes(placement);
  std::optional<std::string> previous;
  BelgaChecker(nodes, max_children, [&](const Node::Entry& entry) {
    std::string text = RecordReader(pages).text_of(entry.key.view());
    model::verify(text.size() <= SeparatorTree::max_separator_bytes, "a separator is too long");
    model::verify(previous < text, "separators are out of order");
    model::verify(entry.note.depth < limit, "the reference tree is too deep");
    previous = std::move(text);
  }).check(anchor.root);
}

}  // namespace
}  // namespace separators

void SeparatorTree::for_each_gap(const std::function<void(const Gap&)>& visit) const {
  const auto anchor = separators::Anchor::read(pages_, anchor_);
  model::PackedPlacement placement(pages_);
  separators::Traversal traversal{model::NodeStore<separators::Schema>(placement),
                                  anchor.separators};
  Gap gap;
  traversal.on_leaf = [&](storage::PageLink leaf) { gap.leaf = leaf; };
  traversal.on_separator = [&](const separators::Node::Entry& entry) {
    gap.high = separators::RecordReader(pages_).text_of(entry.key.view());
    visit(gap);
    gap.low = std::exchange(gap.high, std::nullopt);
  };
  traversal.visit(anchor.root);
  visit(gap);
}

std::vector<storage::PageId> SeparatorTree::pages() const {
  const separators::Census census(pages_, anchor_);
  std::vector all{anchor_};
  for (const auto& linked : census.node_pages) all.push_back(linked.first);
  for (const auto& linked : census.tail_pages) all.push_back(linked.first);
  std::sort(all.begin(), all.end());
  model::verify(std::adjacent_find(all.begin(), all.end()) == all.end(), "a page has two uses");
  return all;
}

SeparatorTree::Stats SeparatorTree::stats() const {
  const separators::Census census(pages_, anchor_);
  Stats stats{census.anchor.separators, census.paths, census.reference_height, 1,
              sizeof(separators::Anchor)};
  for (const auto* kind : {&census.node_pages, &census.tail_pages}) {
    stats.pages += kind->size();
    for (const auto& linked : *kind) {
      stats.used_bytes +=
          model::PackedPage(pages_.read(linked.first), pages_.page_bytes()).used_bytes();
    }
  }
  return stats;
}

void SeparatorTree::check() const {
  const separators::Census census(pages_, anchor_);
  separators::check_separators(pages_, census.anchor);
  separators::check_pages(pages_, census.node_pages, census.anchor.node_spill);
  separators::check_pages(pages_, census.tail_pages, census.anchor.tail_spill);
}

}  // namespace belga::trees
