#include "trees/follower.hpp"

#include "trees/classic_build.hpp"
#include "trees/reshape.hpp"

namespace belga::trees {

Follower::Follower(const Setup& setup) : ModelTree(setup) {
  CountingSource<Node> source;
  machine().set_root(ClassicBuilder(machine().nodes(), setup.B, source).build(setup.keys).node);
}

Follower::~Follower() {
  if (leader_ != nullptr) leader_->observe(nullptr);
}

void Follower::follow(SearchTree& leader, model::Rules rules) {
  if (leader_ != nullptr) leader_->observe(nullptr);
  leader_ = &leader;
  leader.observe(this);
  machine().set_rules(model::Rules::mixed);
  if (machine().start()) Reshaper(machine(), leader).run();
  machine().set_rules(rules);
}

bool Follower::search(Key key) {
  if (leader_ == nullptr) return descend_to(key);
  sought_ = key;
  touched_ = false;
  leader_->search(key);
  return touched_;
}

void Follower::on(const model::Operation& operation) {
  using Kind = model::Operation::Kind;
  switch (operation.kind) {
    case Kind::start:
      machine().start();
      break;
    case Kind::down:
      machine().down(operation.index);
      break;
    case Kind::up:
      machine().up();
      break;
    case Kind::split:
      machine().split(operation.index, operation.land);
      break;
    case Kind::join:
      machine().join(
          machine().index_in_parent() == operation.index ? model::Side::right : model::Side::left,
          operation.land);
      break;
    case Kind::rotate:
      machine().rotate(operation.keys, operation.land);
      break;
    case Kind::demote:
      machine().demote(operation.keys, operation.land);
      break;
  }
  touched_ = touched_ || machine().node().locate(sought_).found;
}

}  // namespace belga::trees
