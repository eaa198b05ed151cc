// Hard cases that nobody chose: phases of random length, each with its own keys, requests, values
// and grouping. The scene's seed decides them all.
#pragma once

#include <cmath>

#include "hard_cases.hpp"

namespace belga::bench {

class MixedPhases {
 public:
  HardStep operator()(HardScene& scene) {
    if (scene.step == 0 || scene.step == end_) begin_phase(scene);
    return request(scene, key(scene)).in(group_, group_steps_);
  }

 private:
  enum class Keys { uniform, skewed, hot, hot_pages, loop, ascending, clusters, queues, count };
  enum class Request { get, absent_get, put, insert, erase, scan, pop, count };

  template <typename Choice>
  static Choice draw(HardScene& scene) {
    return static_cast<Choice>(scene.below(static_cast<unsigned>(Choice::count)));
  }
  template <typename Choice>
  static Choice one_of(HardScene& scene, std::initializer_list<Choice> choices) {
    return choices.begin()[scene.below(choices.size())];
  }

  void begin_phase(HardScene& scene) {
    using enum HardStep::Group;
    end_ = scene.step + 1 + scene.below(scene.steps >> scene.below(4));
    keys_ = draw<Keys>(scene);
    for (Request& each : requests_) each = draw<Request>(scene);
    share_of_first_ = one_of(scene, {34U, 50U, 90U, 100U});
    origin_ = scene.below(scene.records);
    // From well within the pool to well beyond it.
    pages_ = 1 + scene.frames * one_of(scene, {3, 7, 12, 30}) / 10;
    value_bytes_ = one_of<std::size_t>(scene, {56, 56, 56, 120, 400});
    group_ = one_of(scene, {none, none, none, batch, transaction, aborted_transaction, snapshot});
    group_steps_ = one_of<std::size_t>(scene, {10, 100, 1000});
  }

  std::uint64_t key(HardScene& s) {
    switch (keys_) {
      case Keys::skewed:
        return s.scattered(origin_ + std::llround(std::pow(s.records, s.below(1000) / 1000.0)));
      case Keys::hot:
        return s.percent(95) ? s.scattered(origin_ + s.below(10 * pages_)) : s.any();
      case Keys::hot_pages:
        return (2 * origin_ + s.in_leaf(s.below(pages_))) % (2 * s.records);
      case Keys::loop:
        return 2 * ((origin_ + s.step % (pages_ * s.per_leaf)) % s.records);
      case Keys::ascending:
        return 2 * (origin_ + s.step);
      case Keys::clusters:
        return s.kept = s.step % 4 == 0 ? s.any() : s.kept + 2;
      case Keys::queues:
        return s.in_queue(s.step % pages_, pages_, s.step / pages_);
      default:
        return s.any();
    }
  }

  HardStep request(HardScene& scene, std::uint64_t key) const {
    switch (requests_.at(scene.percent(share_of_first_) ? 0 : 1 + scene.below(2))) {
      case Request::absent_get:
        return hard::get(key + 1);
      case Request::put:
        return hard::put(key, value_bytes_);
      case Request::insert:
        return hard::put(key + 1, value_bytes_);
      case Request::erase:
        return hard::erase(key);
      case Request::scan:
        return hard::scan(key);
      case Request::pop:
        return hard::pop(key);
      default:
        return hard::get(key);
    }
  }

  std::uint64_t end_ = 0;
  Keys keys_ = Keys::uniform;
  std::array<Request, 3> requests_ = {};
  unsigned share_of_first_ = 0;  // In percent.
  std::uint64_t origin_ = 0;
  std::uint64_t pages_ = 0;
  std::size_t value_bytes_ = 0;
  HardStep::Group group_ = HardStep::Group::none;
  std::size_t group_steps_ = 1;
};

inline HardCase mixed_phases() { return {"mixed_phases", MixedPhases()}; }

}  // namespace belga::bench
