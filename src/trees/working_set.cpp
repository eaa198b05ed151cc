// A classic self-adjusting B-tree with the working-set bound. The model and the bound are those of
// Bose, Douïeb and Langerman; the construction is this project's own, argued in docs/baselines.md.
//
// Heights count from the leaves, at 0. A split raises a key by one and a join lowers one. A search
// gives its key the top rank, which then falls with time. The fences of a node are the two keys
// that it hangs between.
//
// Invariants, between searches:
//  1. All leaves are at one depth, and a node holds at most B - 2 keys, so any child can split.
//  2. A key is at least as high as its rank.
//  3. A node other than the root is half full, unless one of its fences has a rank above it.
//  4. No key's rank is overdue to fall.

#include <algorithm>

#include "trees/classic_build.hpp"
#include "trees/model_tree.hpp"

namespace belga::trees {
namespace {

constexpr std::uint64_t never_due = (std::uint64_t{1} << 56) - 1;

struct Recency {
  std::uint64_t due : 56 = never_due;  // The search at which the rank falls.
  std::uint64_t rank : 8 = 0;
};

struct RecencyTag {
  std::uint64_t due : 56 = never_due;  // The earliest in the subtree.
  std::uint64_t height_above : 8 = 0;  // That of the node which holds the link.

  friend bool operator==(const RecencyTag&, const RecencyTag&) = default;
};

struct WorkingSetSchema : model::FixedSchema<Recency, RecencyTag> {
  static std::size_t height(const Node& node) { return node.links[0].tag.height_above; }

  static std::uint64_t first_due(const Node& node) {
    std::uint64_t due = never_due;
    for (const auto& entry : node.entries) due = std::min<std::uint64_t>(due, entry.note.due);
    for (const auto& link : node.links) due = std::min<std::uint64_t>(due, link.tag.due);
    return due;
  }

  static void summarize(const Node& child, RecencyTag& tag) {
    tag.due = first_due(child);
    tag.height_above = height(child) + 1;
  }
};

class WorkingSetTree final : public ModelTree<WorkingSetSchema> {
  using Land = model::Land;
  using Side = model::Side;

 public:
  explicit WorkingSetTree(const Setup& setup)
      : ModelTree(setup, model::Rules::self_adjusting), fanout_(setup.B / 2) {
    for (std::uint64_t reach = fanout_; reach <= setup.keys; reach *= fanout_) ++top_rank_;
    CountingSource<Node> source;
    machine().set_root(
        ClassicBuilder(machine().nodes(), setup.B - 1, source).build(setup.keys).node);
  }

  bool search(Key key) override {
    if (!descend_to(key)) return false;
    ++now_;
    raise(key);
    while (WorkingSetSchema::first_due(machine().node()) <= now_) lower_a_due_key();
    return true;
  }

  void check() const override {
    ModelTree::check();
    if (keys() > 0) check_subtree(machine().nodes().load(machine().root()), {}, true);
  }

 private:
  struct Fences {
    Node::Entry left = {};
    Node::Entry right = {};

    Fences around(const Node& node, std::size_t link) const {
      return {link > 0 ? node.entries[link - 1] : left,
              link < node.size() ? node.entries[link] : right};
    }
  };

  std::size_t height() const { return WorkingSetSchema::height(machine().node()); }

  bool is_too_small(const Node& node, const Fences& fences) const {
    const std::size_t rank = std::max<std::size_t>(fences.left.note.rank, fences.right.note.rank);
    return node.size() + 1 < fanout_ && rank <= WorkingSetSchema::height(node);
  }

  // For how many searches a key stays within `drop` levels of the top rank. Over the drops in use,
  // 0, 1, 2, 4, 8 and so on, the sum of 1 / (drop + 2) is below 1.5, which bounds the height.
  std::uint64_t lifetime(std::size_t drop) const {
    std::uint64_t reach = fanout_;
    for (std::size_t i = 0; i < drop; ++i) reach *= fanout_;
    return reach / (drop + 2);
  }

  Recency recency(std::size_t drop, std::uint64_t searched) const {
    if (drop >= top_rank_) return {};
    return {searched + lifetime(drop), top_rank_ - drop};
  }

  // From the key's node to the root. Every node that a split leaves small has the key as a fence.
  void raise(Key key) {
    machine().set_note(machine().node().locate(key).index, recency(0, now_));
    while (height() < top_rank_) machine().split(machine().node().locate(key).index, Land::parent);
    while (machine().node().size() + 1 == machine().B()) {
      machine().split(machine().node().size() / 2, Land::parent);
    }
    while (!machine().at_root()) machine().up();
  }

  // From the root and back. The nodes along both sides of the key lose their excuse for being
  // small.
  void lower_a_due_key() {
    const std::size_t index = descend_to_due_key();
    const Node::Entry entry = machine().node().entries[index];
    const std::size_t drop = top_rank_ - entry.note.rank;
    const Recency lower = recency(std::max<std::size_t>(2 * drop, 1), now_ - lifetime(drop));
    machine().set_note(index, lower);
    mend_down_to(entry.key, Side::left, lower.rank);
    while (!machine().at_root() && fences_.back().right.key == entry.key) climb();
    mend_down_to(entry.key, Side::right, lower.rank);
    while (!machine().at_root()) climb();
  }

  std::size_t descend_to_due_key() {
    for (;;) {
      const Node& node = machine().node();
      for (std::size_t i = 0; i < node.size(); ++i) {
        if (node.entries[i].note.due <= now_) return i;
      }
      const auto is_due = [this](const Link& link) { return link.tag.due <= now_; };
      descend(std::find_if(node.links.begin(), node.links.end(), is_due) - node.links.begin());
    }
  }

  // A refill may leave the parent too small, so the way down continues from there.
  void mend_down_to(Key key, Side side, std::size_t lowest) {
    for (;;) {
      if (!machine().at_root() && is_too_small(machine().node(), fences_.back())) {
        refill();
      } else if (height() > lowest) {
        descend(machine().node().locate(side == Side::left ? key : key + 1).index);
      } else {
        return;
      }
    }
  }

  // Joins the pointer's node with a sibling, or with the near part of one that is too large.
  void refill() {
    const std::size_t own = machine().node().size();
    const std::size_t link = machine().index_in_parent();
    const bool from_left = link > 0;
    machine().up();
    machine().down(from_left ? link - 1 : link + 1);
    const std::size_t other = machine().node().size();
    if (own + 1 + other > machine().B() - 2) {
      const std::size_t kept = (own + other) / 2;
      machine().split(from_left ? kept : other - kept - 1,
                      from_left ? Land::right_half : Land::child);
    }
    machine().join(from_left ? Side::right : Side::left, Land::parent);
    fences_.pop_back();
  }

  void descend(std::size_t link) {
    fences_.push_back(fences_.back().around(machine().node(), link));
    machine().down(link);
  }

  void climb() {
    fences_.pop_back();
    machine().up();
  }

  void check_subtree(const Node& node, const Fences& fences, bool is_root) const {
    const std::size_t node_height = WorkingSetSchema::height(node);
    model::verify(node.size() + 2 <= machine().B(), "a node has no room for a split below it");
    model::verify(is_root || !is_too_small(node, fences), "a node is less than half full");
    model::verify(WorkingSetSchema::first_due(node) > now_, "a rank is overdue to fall");
    for (const Node::Entry& entry : node.entries) {
      model::verify(entry.note.rank <= node_height, "a key is lower than its rank");
    }
    for (std::size_t i = 0; i <= node.size(); ++i) {
      const Link& link = node.links[i];
      model::verify(link.tag.height_above == node_height && link.node.null() == (node_height == 0),
                    "leaves are at different depths");
      if (link.node.null()) continue;
      const Node child = machine().nodes().load(link.node);
      RecencyTag tag;
      WorkingSetSchema::summarize(child, tag);
      model::verify(tag == link.tag, "a link has the wrong tag");
      check_subtree(child, fences.around(node, i), false);
    }
  }

  std::size_t fanout_;        // Children of a half-full node.
  std::size_t top_rank_ = 0;  // The root's height if every node were half full.
  std::uint64_t now_ = 0;
  std::vector<Fences> fences_{1};  // Of the pointer's node and its ancestors, while a key sinks.
};

}  // namespace

TreeKind working_set_kind() {
  return {.name = "working-set",
          .summary = "A classic self-adjusting B-tree: splits and joins, and the working-set bound",
          .make = make_tree<WorkingSetTree>,
          .node_bytes = WorkingSetSchema::full_node_bytes};
}

}  // namespace belga::trees
