#include "harness/onlookers.hpp"

#include "harness/failing_memory.hpp"

namespace belga::test {
namespace {

template <typename List>
auto any_of(List& list, Dice& dice) {
  return std::next(list.begin(), dice.below(list.size()));
}

}  // namespace

void Snapshots::take(const Db& db, const Model& model, Requests& requests) {
  constexpr std::size_t most_held = 4;
  if (held_.size() == most_held) drop_one(requests.dice());
  held_.push_back({{in_library([&] { return db.snapshot(); }), requests}, model});
}

void Snapshots::read(Dice& dice) {
  if (empty()) return;
  Held& held = *any_of(held_, dice);
  held.reader.read_anything(held.model);
}

void Snapshots::drop_one(Dice& dice) {
  if (empty()) return;
  const auto held = any_of(held_, dice);
  held->reader.verify(held->model);
  in_library([&] { held_.erase(held); });
}

void Snapshots::verify() {
  for (Held& held : held_) held.reader.verify(held.model);
}

// It has every acknowledged write, and perhaps one that failed after it reached the log.
void Followers::learn_state(Follower& follower, const History& history) {
  if (history.attempts() == 0) {
    follower.model = history.model();
    return;
  }
  History seen = history;
  ASSERT_TRUE(seen.settle(digest_of_tables(follower.db))) << "a reader has another state";
  follower.model = seen.model();
}

void Followers::change(SimulatedDisk& disk, const Options& writers, const History& history,
                       store::Time now, Requests& requests) {
  Dice& dice = requests.dice();
  constexpr std::size_t most_open = 3;
  if (all_.empty() || (all_.size() < most_open && dice.one_in(5))) {
    const Options options{
        .memory_bytes = writers.page_bytes * dice.pick<std::size_t>({16, 40, 300}),
        .read_only = true,
        .background = writers.background};
    const Clock clock = std::make_shared<Clock::element_type>(now);
    const store::Tuning tuning{.buffer_bytes = dice.pick<std::size_t>({0, 0, 2000, 20000}),
                               .clock = [clock] { return clock->load(); }};
    Db db = in_library([&] { return store::Access::open(disk.volume(), options, tuning); });
    return learn_state(all_.emplace_back(std::move(db), clock, requests), history);
  }
  const auto follower = any_of(all_, dice);
  if (dice.one_in(5)) {
    if (follower->model) follower->reader.verify(*follower->model);
    follower->snapshots.verify();
    all_.erase(follower);
  } else if (follower->model && dice.one_in(4)) {
    dice.one_in(2) ? follower->snapshots.take(follower->db, *follower->model, requests)
                   : follower->snapshots.drop_one(dice);
  } else {
    follower->model.reset();
    *follower->clock = now;
    follower->reader.forget_cursors_on_named_tables();
    in_library([&] { follower->db.refresh(); });
    learn_state(*follower, history);
  }
}

void Followers::read(Dice& dice) {
  if (all_.empty()) return;
  Follower& follower = *any_of(all_, dice);
  if (!follower.model || dice.one_in(4)) return follower.snapshots.read(dice);
  follower.reader.read_anything(*follower.model);
}

void Followers::verify() {
  for (Follower& follower : all_) {
    follower.snapshots.verify();
    if (!follower.model) continue;
    follower.reader.verify(*follower.model);
    ASSERT_THAT(follower.db.check(), testing::IsEmpty());
  }
}

}  // namespace belga::test
