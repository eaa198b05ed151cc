#include "harness/checker.hpp"

#include "harness/threaded_phase.hpp"

namespace belga::test {
namespace {

using Choice = Checker::Choice;

// Every action, and how often it comes in a mixed phase.
constexpr Choice mixed_actions[] = {
    {100, &Workload::look_up},      {150, &Workload::write},
    {30, &Workload::transact},      {6, &Workload::erase_range},
    {10, &Workload::multi_get},     {12, &Workload::scan},
    {4, &Workload::count},          {2, &Workload::open_cursors},
    {4, &Workload::move_cursors},   {6, &Workload::swap_snapshot},
    {10, &Workload::read_snapshot}, {8, &Workload::change_follower},
    {12, &Workload::read_follower}, {6, &Workload::sync},
    {5, &Workload::checkpoint},     {3, &Workload::bulk_load},
    {1, &Workload::compact},        {1, &Workload::recompress},
    {1, &Workload::backup},         {3, &Workload::record},
    {2, &Workload::close},          {6, &Workload::scatter_or_gather},
    {10, &Workload::let_time_pass}, {15, &Workload::change_hands}};
// Those that may have a whole phase to themselves.
constexpr Choice reading_actions[] = {{16, &Workload::look_up},
                                      {2, &Workload::multi_get},
                                      {1, &Workload::scan},
                                      {1, &Workload::read_snapshot},
                                      {1, &Workload::read_follower}};
constexpr Choice writing_actions[] = {{6, &Workload::write}, {1, &Workload::transact}};

}  // namespace

Checker::Checker(std::uint64_t seed, Size size, Threads threads)
    : dice_(seed),
      size_(size),
      threads_(threads),
      leaves_(size == Size::small ? dice_.pick({1, 3, 12}) : dice_.pick({80, 160, 240})),
      workload_(new_workload(dice_())) {
  configure();
  if (dice_.one_in(2)) return;
  workload_.use_expiry(dice_.pick({0, 3}));
  workload_.requests().use_named_tables();
}

Workload Checker::new_workload(std::uint64_t seed) {
  const bool adapts = size_ == Size::calm || (size_ == Size::large && !dice_.one_in(3));
  const Options options{
      .index = adapts ? Index::adaptive : static_cast<Index>(dice_.below(3)),
      .page_bytes = dice_.one_in(12) ? dice_.pick({8192U, 16384U, 32768U}) : 4096,
      .compress = dice_.one_in(6),
      .background = threads_ != Threads::none && size_ != Size::calm &&
                    !dice_.one_in(threads_ == Threads::often ? 4 : 1 + dice_.below(2)),
      .shared_writers = size_ != Size::calm && dice_.one_in(3)};
  if (options.page_bytes > 4096) leaves_ = leaves_ / 3 + 1;
  return {options, Requests::wild(leaves_, options.page_bytes, seed)};
}

void Checker::configure() {
  const auto pool_pages = dice_.pick<std::size_t>({16, 24, 28, 28, 32, 32, 48, 16 + 4 * leaves_});
  workload_.configure(pool_pages, dice_.one_in(2), dice_.pick({40 << 10, 400 << 10, 16 << 20}));
  workload_.pace_upkeep(dice_.pick({0, 0, 3000, 20000, 200000}), dice_.pick({0, 1, 3, 30}));
  workload_.shrink_for(dice_.pick({1, 8, 256}));
}

// A phase is of one kind of request, or a mix that leaves some kinds out. Checkpoints come in any,
// because only after one are freed pages used again.
std::vector<Choice> Checker::choose_actions() {
  std::vector<Choice> choices = {{1, &Workload::checkpoint}};
  if (dice_.one_in(size_ == Size::small ? 1 + dice_.below(2) : 6)) {
    std::ranges::copy_if(mixed_actions, std::back_inserter(choices),
                         [this](const Choice&) { return !dice_.one_in(4); });
  } else {
    choices.push_back({200, is_reading_ ? dice_.weigh(reading_actions).action
                                        : dice_.weigh(writing_actions).action});
  }
  return choices;
}

void Checker::crash_a_copy() {
  crashes_.push_back(dice_.one_in(4) ? CrashState::kill(workload_)
                                     : CrashState::power_cut(workload_, dice_));
}

Faults Checker::choose_faults() {
  if (workload_.options().background) return {};
  // Each fault and crash costs a reading of the whole store.
  const unsigned rarity = size_ == Size::small ? 1 : 60;
  const auto some_odds = [&] {
    return dice_.one_in(size_ == Size::small ? 2 : 5) ? rarity * dice_.pick({60U, 400U, 3000U}) : 0;
  };
  const auto now_and_then = [&](unsigned odds) -> std::function<bool()> {
    if (odds == 0) return nullptr;
    return [this, odds] { return dice_.one_in(odds); };
  };
  const auto disk = [this, rarity, odds = some_odds()](const DiskCall& call) {
    if (call.changes_disk() && dice_.one_in(rarity * (call.is_sync() ? 2 : 12 * rarity)))
      crash_a_copy();
    return dice_.one_in(odds);
  };
  const auto memory = [this, odds = some_odds(), lasts = dice_.one_in(2)] {
    return is_short_of_memory_ = (lasts && is_short_of_memory_) || dice_.one_in(odds);
  };
  return {disk, memory, now_and_then(some_odds()), now_and_then(some_odds())};
}

void Checker::recover_crashes(RecoveryCheck& check) {
  for (const CrashState& crash : std::exchange(crashes_, {})) check.run(crash);
  ASSERT_EQ(check.problem(), "");
}

void Checker::run_phase(Tally& tally) {
  Survivor survivor(workload_, dice_, choose_faults());
  const auto run = [&](Action action) {
    if (testing::Test::HasFailure()) return;
    if (!workload_.is_open()) configure();
    is_short_of_memory_ = false;
    survivor.run(action);
    if (workload_.options().background && dice_.one_in(size_ == Size::small ? 8 : 200))
      crash_a_copy();
    recover_crashes(survivor.check);
  };
  const auto sometimes = [&](unsigned odds, Action action) {
    if (dice_.one_in(odds)) run(action);
  };
  Requests& requests = workload_.requests();
  const std::size_t bytes = workload_.history().model().value_bytes();
  if (bytes < requests.usual_bytes() / 3) sometimes(size_ == Size::small ? 3 : 1, &Workload::load);
  sometimes(20, &Workload::compact);  // It leaves every leaf full, and so ready to split.
  for (int times = dice_.pick({0, 0, 1, 5}); times > 0; --times) run(&Workload::scatter_or_gather);
  // As a rule, programs write what they have just read, and then turn to other keys.
  is_reading_ = dice_.one_in(8) ? is_reading_ : !is_reading_;
  if (dice_.one_in(is_reading_ ? 1 : 6)) requests.turn_to_other_keys();
  requests.begin_phase(workload_.history().model().value_bytes());
  if (dice_.one_in(8)) workload_.disk().limit_growth(dice_.below(dice_.pick({9000, 200000})));

  sometimes(2, &Workload::change_hands);

  // Cursors that have just moved have copies of the present leaves, and sit out the phase with
  // those.
  const bool watches_cursors = !dice_.one_in(size_ == Size::small ? 2 : 5);
  if (watches_cursors) run(&Workload::move_cursors);
  if (watches_cursors) run(&Workload::open_cursors);
  sometimes(3, &Workload::swap_snapshot);
  sometimes(2, &Workload::let_time_pass);
  sometimes(3, &Workload::change_follower);
  const std::vector<Choice> choices = choose_actions();
  const bool is_short = size_ == Size::small || !dice_.one_in(is_reading_ ? 1 : 4);
  const std::uint64_t most_steps = is_short ? 60 : 500;
  constexpr std::size_t most_errors = 6;
  for (auto steps = dice_.below(most_steps); steps > 0 && survivor.errors < most_errors; --steps) {
    if (is_reading_ && steps % 100 == 0) requests.turn_to_other_keys();
    run(dice_.weigh(choices).action);
  }
  if (watches_cursors) run(&Workload::move_cursors);
  sometimes(4, &Workload::verify_onlookers);
  sometimes(4, &Workload::verify);

  workload_.disk().limit_growth(std::nullopt);
  tally["states"] += survivor.check.states();
  tally["errors"] += survivor.errors;
  tally["refusals for space"] += survivor.refusals_for_space;
  tally["kills"] += survivor.kills;
}

// Hot records are updated, and then grow cold under idle cursors.
void Checker::run_calm_phase() {
  const auto repeat = [&](Action action, std::uint64_t times) {
    for (; times > 0 && !testing::Test::HasFailure(); --times) (workload_.*action)();
  };
  if (dice_.one_in(6)) workload_.load();
  if (dice_.one_in(2)) workload_.compact();
  if (dice_.one_in(3)) repeat(&Workload::scatter_or_gather, 5);
  workload_.requests().begin_hot_phase();
  repeat(&Workload::update, 200 + dice_.below(200));
  workload_.move_cursors();
  repeat(&Workload::open_cursors, 2);
  for (int turns = 0; turns < 2; ++turns) {
    workload_.requests().turn_to_other_keys();
    repeat(&Workload::look_up, 30 + dice_.below(30));
  }
  workload_.spoil_free_pages();
  workload_.move_cursors();
}

void Checker::run_threads(Tally& tally) {
  if (!workload_.is_open()) workload_.open();
  crashes_ = run_threaded_phase(workload_);
  RecoveryCheck check(dice_);
  recover_crashes(check);
  tally["states"] += check.states();
  ++tally["phases with threads"];
}

void Checker::end_session() {
  if (workload_.is_open()) workload_.verify_onlookers();
  dice_.one_in(2) ? workload_.kill() : workload_.crash(dice_);
}

void Checker::run_calm_life() {
  workload_.configure(dice_.pick({28, 32, 48}), dice_.one_in(2), 16 << 20);
  workload_.pace_upkeep(dice_.pick({0, 20000}), dice_.pick({0, 1}));
  workload_.open();
  workload_.load();
  for (int phase = 0; phase < 10 && !testing::Test::HasFailure(); ++phase) run_calm_phase();
  workload_.verify();
}

void Checker::run_troubled_life(Tally& tally) {
  const unsigned thread_odds = threads_ == Threads::none ? 0 : threads_ == Threads::often ? 2 : 10;
  const int phases = size_ == Size::small ? 12 : 20;
  for (int phase = 0; phase < phases && !testing::Test::HasFailure(); ++phase) {
    run_phase(tally);
    if (dice_.one_in(thread_odds)) run_threads(tally);
    if (dice_.one_in(size_ == Size::small ? 4 : 12)) end_session();
  }
}

void Checker::run(Tally& tally) {
  size_ == Size::calm ? run_calm_life() : run_troubled_life(tally);
  Survivor(workload_, dice_, {}).finish();
  workload_.verify_onlookers();
  ++tally["stores"];
  if (workload_.options().background) ++tally["stores with upkeep on a thread"];
  for (const char* name : {"overflow_pages", "value_pages", "key_leaves", "dirty_lifted_records",
                           "runs", "path_switches", "expired_records", "idle_writers"}) {
    const auto peak = workload_.peak_figures().find(name);
    if (peak != workload_.peak_figures().end() && peak->second > 0)
      ++tally[std::string("stores with ") + name];
  }
}

}  // namespace belga::test
