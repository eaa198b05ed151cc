#pragma once

#include "hard_cases.hpp"
#include "records.hpp"

namespace belga::bench {

// Performs steps on a store, each in its group.
class HardRunner {
 public:
  explicit HardRunner(Db& db) : db_(db) {}

  void perform(const HardStep& step) {
    if (step.group != group_ || steps_in_group_ >= step.group_steps) begin(step.group);
    ++steps_in_group_;
    const NumberKey key(step.key);
    switch (step.kind) {
      case HardStep::Kind::put:
        return put(key.view(), Value(step.size).of(key.view()));
      case HardStep::Kind::erase:
        return erase(key.view());
      case HardStep::Kind::scan:
        return scan(key.view(), step.size);
      case HardStep::Kind::pop:
        if (const Cursor first = reader().scan({std::string(key.view())}); first.valid())
          erase(std::string(first.key()));
        return;
      case HardStep::Kind::get:
        if (const auto value = reader().get(key.view())) check_answer(key.view(), true, *value);
    }
  }

  void end_group() {
    if (!batch_.empty()) db_.write(batch_);
    batch_.clear();
    if (transaction_ && group_ == Group::transaction) transaction_->commit();
    transaction_.reset();
    snapshot_.reset();
  }

 private:
  using Group = HardStep::Group;

  void begin(Group group) {
    end_group();
    group_ = group;
    steps_in_group_ = 0;
    if (group == Group::snapshot) snapshot_ = db_.snapshot();
    if (group == Group::transaction || group == Group::aborted_transaction)
      transaction_.emplace(db_.transaction());
  }

  Table& table() { return transaction_ ? static_cast<Table&>(*transaction_) : db_; }
  const Reader& reader() { return snapshot_ ? static_cast<Reader&>(*snapshot_) : table(); }

  void put(std::string_view key, std::string_view value) {
    group_ == Group::batch ? batch_.put(key, value) : table().put(key, value);
  }
  void erase(std::string_view key) {
    group_ == Group::batch ? batch_.erase(key) : table().erase(key);
  }
  void scan(std::string_view from, std::size_t records) {
    Cursor cursor = reader().scan({std::string(from)});
    for (std::size_t seen = 1; seen < records && cursor.next(); ++seen)
      check_answer(cursor.key(), true, cursor.value());
  }

  Db& db_;
  Group group_ = Group::none;
  std::size_t steps_in_group_ = 0;
  WriteBatch batch_;
  std::optional<Transaction> transaction_;
  std::optional<Snapshot> snapshot_;
};

// Makes a store with `open`, and returns the transfers of a case from opening it to closing it.
inline std::uint64_t run_hard_case(const HardCase& hard_case, const HardScene& usual,
                                   Options options, const std::function<Db(const Options&)>& open) {
  options.sync = options.background = false;
  HardScene scene = usual.with_values_of(hard_case.value_bytes);
  open(options).bulk_load(numbered_records(
      scene.records, [](std::uint64_t i) { return 2 * i; }, scene.value_bytes));
  if (hard_case.follows_a_larger_writer) {
    Options larger = options;
    larger.memory_bytes *= 4;
    Db writer = open(larger);
    HardRunner runner(writer);
    for (std::uint64_t i = 0; i < scene.records / 2; ++i) runner.perform(hard::put(scene.any()));
    options.read_only = true;
  }
  Db db = open(options);
  const auto transfers = [&] { return db.io_stats().page_reads + db.io_stats().page_writes; };
  std::uint64_t uncounted = 0;
  HardRunner runner(db);
  for (; scene.step < scene.steps; ++scene.step) {
    if (options.read_only && scene.step == scene.steps / 2) uncounted = transfers();
    runner.perform(hard_case.next(scene));
  }
  runner.end_group();
  db.close();
  return transfers() - uncounted;
}

}  // namespace belga::bench
