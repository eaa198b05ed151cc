#pragma once

#include "harness/model.hpp"

namespace belga::test {

// What a store must hold, and the states that a crash may leave it in.
class History {
 public:
  const Model& model() const { return model_; }
  Contents contents() const { return model_.contents(); }
  Digest digest() const { return model_.digest(); }

  // Until it is acknowledged, the write may or may not be found after a crash.
  void attempt(Effect effect) {
    states_.push_back(model_.digest_after(effect));
    attempts_.push_back(std::move(effect));
  }
  void acknowledge() { adopt(states_.size() - 1); }
  std::size_t attempts() const { return attempts_.size(); }
  // The later ones are known not to have happened.
  void keep_attempts(std::size_t count) {
    for (; attempts_.size() > count; attempts_.pop_back()) states_.pop_back();
  }
  void mark_durable() { durable_ = current_; }
  // No crash can bring these back, so all that went before must be durable.
  void expire(Effect records) {
    attempt(std::move(records));
    acknowledge();
    mark_durable();
  }

  // A reopened store shows which failed write, if any, was kept. False if it shows anything else.
  bool settle(Digest found) {
    const auto at = std::find(states_.begin() + current_, states_.end(), found);
    if (at == states_.end()) return false;
    if (found != digest()) adopt(at - states_.begin());
    return true;
  }

  std::vector<Digest> after_power_cut() const { return states_from(durable_); }
  std::vector<Digest> after_kill() const { return states_from(current_); }

 private:
  std::vector<Digest> states_from(std::size_t first) const {
    return {states_.begin() + first, states_.end()};
  }

  void adopt(std::size_t state) {
    model_.apply(attempts_[state - current_ - 1]);
    std::swap(states_[state], states_.back());
    current_ = states_.size() - 1;
    attempts_.clear();
  }

  Model model_;
  std::vector<Digest> states_ = {0};
  std::vector<Effect> attempts_;  // One for each state after the current one.
  std::size_t current_ = 0;
  std::size_t durable_ = 0;
};

}  // namespace belga::test
