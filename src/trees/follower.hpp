#pragma once

#include "trees/model_tree.hpp"

namespace belga::trees {

// A tree that can run any algorithm of the model, and change to another at a price. It has the
// shape of its leader, and repeats each of the leader's operations.
class Follower final : public ModelTree<model::FixedSchema<>>, private model::Observer {
 public:
  explicit Follower(const Setup& setup);  // A classic B-tree, until it has a leader.
  ~Follower() override;
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  // Takes the shape of `leader` by O(N + nodes) model operations, and observes it from then on.
  // That has the same keys and B, keeps `rules`, and must outlive this. The recursion is as deep
  // as it is.
  void follow(SearchTree& leader, model::Rules rules);

  bool search(Key key) override;  // The leader searches too.

 private:
  void on(const model::Operation& operation) override;

  SearchTree* leader_ = nullptr;
  Key sought_ = 0;
  bool touched_ = false;
};

}  // namespace belga::trees
