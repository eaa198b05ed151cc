#pragma once

#include "harness/failing_memory.hpp"
#include "harness/onlookers.hpp"
#include "harness/rounds.hpp"

namespace belga::test {

// Random use of a store on a simulated disk, with each answer checked. Tests run its actions in an
// order of their own, and the Checker in every order.
class Workload {
 public:
  struct Shape {
    std::uint64_t keys;
    std::size_t pool_pages;
    bool is_cold = false;  // See Requests::cold.
  };
  static const Shape large;  // About four times its pool.
  static const Shape small;
  static const Shape cold;  // For runs and filters.

  // With tame requests, most of which go to scattered hot keys, so that the adaptive index lifts
  // and the belga index restructures.
  Workload(Index index, bool sync, Shape shape, std::uint64_t seed);
  Workload(const Options& options, const Requests& requests);
  // Goes on, with the store closed, from a copy of the disk as a kill would leave it.
  Workload fork() const;
  // The same in place, after a power cut if no acknowledged write may be lost by one.
  void crash(std::mt19937_64& random);
  // Kills the writer alone. Its followers go on.
  void kill();
  // For the next open.
  void configure(std::size_t pool_pages, bool sync, std::uint64_t log_bytes);
  // For the next open too. Without a thread, one call in `step_odds` is followed by a random number
  // of upkeep's steps. With zero, each is followed by the usual number.
  void pace_upkeep(std::size_t buffer_bytes, unsigned step_odds);
  // For the next open too: upkeep shortens the file if that gains so many pages.
  void shrink_for(std::uint64_t pages) { tuning_.few_pages = pages; }
  // The named tables that it creates from now on are expiring ones, but for one in so many.
  void use_expiry(unsigned plain_odds) { plain_table_odds_ = plain_odds; }

  // The actions. Each lets the store's exceptions pass.
  void open();
  void close();
  void warm();  // Open, load, and some thousands of lookups and puts.
  void step();  // Any of the usual ones.

  // In workload_writes.cpp.
  void load();  // Every key, in bulk.
  void bulk_load();
  void write();
  void update();  // Reads a record, and writes it back with another value.
  void erase_range();
  void let_time_pass();
  void transact();  // Over several tables, which it may create and drop. Some abort.

  void look_up();
  void multi_get();
  void scan();
  void count();
  void open_cursors();
  void move_cursors();
  void swap_snapshot();
  void read_snapshot();
  void change_follower();
  void read_follower();

  // Another shared writer goes on. It is one that has been idle, or a new one.
  void change_hands();
  void sync();
  void checkpoint();
  void compact();
  void recompress();
  // Makes key leaves, or gathers one, where a pool this small would seldom let the policy.
  void scatter_or_gather();
  // Takes a checkpoint and overwrites every page that it leaves free, so that a stale link fails
  // even if its page was never reused. There must be no snapshot, follower or fault.
  void spoil_free_pages();
  void backup();
  // Ends any recording and checks its file, and then starts another. It lasts across all else.
  void record();
  void verify();            // All records and the store's own check.
  void verify_onlookers();  // The same for every snapshot and follower.

  // Shared writers may show a write that failed. The history then takes it for one that happened.
  void settle_attempts();
  void drop_idle_writers();
  Db* idle_writer() { return idle_writers_.empty() ? nullptr : &idle_writers_.back(); }
  store::Time now() const { return *clock_; }

  bool is_open() const { return db_.has_value(); }
  bool was_created() const { return was_created_; }
  Db& db() { return db_.value(); }
  SimulatedDisk& disk() const { return *disk_; }
  const History& history() const { return history_; }
  History& history() { return history_; }
  Requests& requests() { return *requests_; }
  const Options& options() const { return options_; }
  const char* activity() const { return activity_; }

  // Fails the test unless the index has shown, at some verify(), what sets it apart.
  void expect_index_adapted() const;
  const std::map<std::string, double>& peak_figures() const { return peak_figures_; }
  void expect_no_frame_held();

 private:
  const Model& model() const { return history_.model(); }
  Dice& dice() { return requests_->dice(); }
  CheckedReader& reader();  // For a read of the newest state.
  void drop_store();
  Db open_writer();

  std::string some_table() const;
  Table table(const std::string& name);
  // If there is one, the value's end records the deadline, so the model needs to know no more.
  std::optional<std::chrono::milliseconds> choose_lifetime(const Table& table, std::string& value);
  void load(const Contents& records);
  void commit(Effect effect, const std::function<void()>& call);
  struct Pending;  // An open transaction.
  void change_table(Pending& pending);

  Options options_;
  std::shared_ptr<std::atomic<store::Time>> clock_ = std::make_shared<std::atomic<store::Time>>(0);
  store::Tuning tuning_ = {.log_bytes = 40 << 10,
                           .clock = [clock = clock_] { return clock->load(); },
                           .patience_with_readers = {}};
  unsigned plain_table_odds_ = 1;
  std::unique_ptr<Requests> requests_;  // The readers point to it.
  SimulatedDisk::Handle disk_;
  History history_;
  std::optional<Db> db_;
  std::vector<Db> idle_writers_;
  std::optional<CheckedReader> reader_;
  Snapshots snapshots_;
  Followers followers_;
  std::shared_ptr<TempDir> traces_;
  bool was_created_ = false;
  const char* activity_ = "";
  std::map<std::string, double> peak_figures_;
};

inline constexpr Workload::Shape Workload::large = {6000, 48};
inline constexpr Workload::Shape Workload::small = {500, 16};
inline constexpr Workload::Shape Workload::cold = {6000, 26, true};

}  // namespace belga::test
