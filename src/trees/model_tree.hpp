#pragma once

#include <memory>
#include <vector>

#include "model/machine.hpp"
#include "trees/moves.hpp"
#include "trees/search_tree.hpp"

namespace belga::trees {

// The base of every laboratory tree: a Machine on a placement. A tree adds a constructor, which
// builds the input tree and sets the root, and search.
template <typename Schema>
class ModelTree : public SearchTree {
 public:
  std::uint64_t model_cost() const override { return machine_.cost(); }
  void observe(model::Observer* observer) override { machine_.observe(observer); }
  void check() const override { check_search_tree(*this, keys_, machine_.B()); }

  // With a stack of its own, because a tree may be as deep as it has keys.
  void walk(const Visitor& visit) const override {
    std::vector<Pending> stack;
    if (!machine_.root().null()) stack.push_back({{machine_.root()}, 0, 0, 0, 0, keys_ + 1});
    Node node;
    NodeView view;
    for (; !stack.empty(); ++view.number) {
      const Pending next = stack.back();
      stack.pop_back();
      machine_.nodes().load(next.link.node, node);
      describe(next, node, view);
      view.at_pointer = next.link.node == machine_.position();
      visit(view);
      for (std::size_t i = node.links.size(); i-- > 0;) {
        if (!view.has_child[i]) continue;
        stack.push_back({node.links[i], view.number, i, view.level + 1,
                         i > 0 ? view.keys[i - 1] : view.low,
                         i < node.size() ? view.keys[i] : view.high});
      }
    }
  }

 protected:
  using Machine = model::Machine<Schema>;
  using Node = typename Schema::Node;
  using Link = typename Node::Link;

  explicit ModelTree(const Setup& setup, model::Rules rules = model::Rules::paper)
      : ModelTree(setup, std::make_unique<model::PagePlacement>(setup.pages), rules) {}
  ModelTree(const Setup& setup, std::unique_ptr<model::Placement> placement,
            model::Rules rules = model::Rules::paper)
      : keys_(setup.keys),
        placement_(std::move(placement)),
        machine_(*placement_, setup.B, rules) {}

  Key keys() const { return keys_; }
  Machine& machine() { return machine_; }
  const Machine& machine() const { return machine_; }

  bool descend_to(Key key) { return plain_search(machine_, key); }

 private:
  struct Pending {
    Link link;
    std::size_t parent, index_in_parent, level;
    Key low, high;
  };

  static void describe(const Pending& place, const Node& node, NodeView& view) {
    view.parent = place.parent;
    view.index_in_parent = place.index_in_parent;
    view.level = place.level;
    view.low = place.low;
    view.high = place.high;
    if constexpr (requires { place.link.tag.marked; }) view.marked = place.link.tag.marked;
    view.keys.clear();
    view.has_child.clear();
    for (const auto& entry : node.entries) view.keys.push_back(entry.key);
    for (const Link& link : node.links) view.has_child.push_back(!link.node.null());
  }

  Key keys_;
  std::unique_ptr<model::Placement> placement_;
  Machine machine_;
};

}  // namespace belga::trees
