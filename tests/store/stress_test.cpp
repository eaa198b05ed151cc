// Readers, writers, cursors and snapshots at once.
#include <atomic>
#include <future>
#include <thread>

#include "harness/workload.hpp"

namespace belga::test {
namespace {

// Each writer has its own keys, and its nth batch is a function of n. So a writer's counter in
// any view of the store says exactly what all of its keys must hold there.
class Ledger {
 public:
  static constexpr std::uint64_t writers = 2;
  static constexpr std::uint64_t keys = 8000;
  static constexpr std::uint64_t batches = rounds(3000);

  Ledger() {
    for (std::uint64_t writer = 0; writer < writers; ++writer) {
      std::mt19937_64 random(seed() + writer);
      for (std::uint64_t n = 1; n <= batches; ++n) {
        for (int i = 0; i < 3; ++i) {
          const std::uint64_t key = hot_key(random) / writers * writers + writer;
          changes_[writer][n].push_back(key);
          written_in_[key].push_back(n);
        }
      }
    }
  }

  static std::uint64_t hot_key(std::mt19937_64& random) {
    const std::uint64_t key = random() % keys;
    return random() % 8 == 0 ? key : key - key % 50 + key % writers;
  }
  static std::string counter_key(std::uint64_t writer) { return "writer" + std::to_string(writer); }

  WriteBatch batch(std::uint64_t writer, std::uint64_t n) const {
    WriteBatch batch;
    for (const std::uint64_t key : changes_[writer].at(n)) {
      const std::optional<std::string> value = value_from(key, n);
      value ? batch.put(number_key(key), *value) : batch.erase(number_key(key));
    }
    batch.put(counter_key(writer), std::to_string(n));
    return batch;
  }

  // Once its writer has made n batches.
  std::optional<std::string> value_after(std::uint64_t key, std::uint64_t n) const {
    const auto& times = written_in_[key];
    const auto end = std::upper_bound(times.begin(), times.end(), n);
    return end == times.begin() ? number_value(key) : value_from(key, end[-1]);
  }

  bool held_between(std::uint64_t key, const std::optional<std::string>& value, std::uint64_t first,
                    std::uint64_t last) const {
    while (first <= last && value_after(key, first) != value) ++first;
    return first <= last;
  }

 private:
  static std::optional<std::string> value_from(std::uint64_t key, std::uint64_t n) {
    const std::uint64_t kind = (key + n) % 64;
    if (kind < 6) return std::nullopt;
    return number_key(n) + std::string(kind == 6 ? 9000 : kind, 'w');
  }

  std::array<std::map<std::uint64_t, std::vector<std::uint64_t>>, writers> changes_;
  std::vector<std::vector<std::uint64_t>> written_in_{keys};
};

class Stress {
 public:
  Stress(Db& db, const TempDir& directory) : db_(db), directory_(directory) {}

  void run() {
    std::vector<std::future<void>> threads;
    for (std::uint64_t writer = 0; writer < Ledger::writers; ++writer) {
      threads.push_back(std::async(std::launch::async, [this, writer] { write(writer); }));
    }
    for (const auto read : {&Stress::get, &Stress::get, &Stress::multi_get, &Stress::walk,
                            &Stress::check_snapshot, &Stress::maintain}) {
      threads.push_back(std::async(std::launch::async, [this, read, n = threads.size()] {
        std::mt19937_64 random(seed() + n);
        do {
          (this->*read)(random);
          pace();
        } while (writing_ > 0 && !testing::Test::HasFailure());
      }));
    }
    for (std::future<void>& thread : threads) thread.get();
    check_whole(db_);
  }

 private:
  using Counts = std::array<std::uint64_t, Ledger::writers>;

  Counts acknowledged() const { return {acknowledged_[0], acknowledged_[1]}; }
  static void pace() { std::this_thread::sleep_for(std::chrono::microseconds(50)); }

  void write(std::uint64_t writer) {
    const std::shared_ptr<void> on_exit(nullptr, [this](void*) { --writing_; });
    for (std::uint64_t n = 1; n <= Ledger::batches; ++n) {
      db_.write(ledger_.batch(writer, n));
      acknowledged_[writer] = n;
      ASSERT_EQ(db_.get(Ledger::counter_key(writer)), std::to_string(n));
    }
  }

  // A read sees every batch acknowledged before it began, and at most one still under way.
  void expect_recent(std::uint64_t key, const std::optional<std::string>& value,
                     const Counts& before) {
    const std::uint64_t writer = key % Ledger::writers;
    EXPECT_TRUE(ledger_.held_between(key, value, before[writer], acknowledged_[writer] + 1)) << key;
  }

  void get(std::mt19937_64& random) {
    for (int i = 0; i < 4; ++i) {
      const std::uint64_t key = Ledger::hot_key(random);
      const Counts before = acknowledged();
      expect_recent(key, db_.get(number_key(key)), before);
    }
  }

  void multi_get(std::mt19937_64& random) {
    std::vector<std::uint64_t> numbers(6);
    std::vector<std::string> keys = {Ledger::counter_key(0), Ledger::counter_key(1)};
    for (std::uint64_t& n : numbers) keys.push_back(number_key(n = Ledger::hot_key(random)));
    const auto values = db_.multi_get(std::vector<std::string_view>(keys.begin(), keys.end()));
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const std::uint64_t count = std::stoull(values[numbers[i] % Ledger::writers].value_or("0"));
      EXPECT_EQ(values[Ledger::writers + i], ledger_.value_after(numbers[i], count));
    }
  }

  // A key that the cursor passes over must have been absent at some moment of that step.
  void walk(std::mt19937_64& random) {
    const bool forward = random() % 2 == 0;
    std::uint64_t key = 200 + random() % (Ledger::keys - 400);
    Cursor cursor = db_.scan({number_key(key - 150), number_key(key + 150)});
    Counts before = acknowledged();
    cursor.seek(number_key(key));
    for (int step = 0; step < 100 && cursor.valid(); ++step) {
      const std::uint64_t at = __builtin_bswap64(storage::load<std::uint64_t>(cursor.key().data()));
      const bool came_forward = forward || step == 0;
      ASSERT_TRUE(came_forward ? at >= key : at <= key);
      for (; key != at; came_forward ? ++key : --key) expect_recent(key, std::nullopt, before);
      expect_recent(at, std::string(cursor.value()), before);
      before = acknowledged();
      forward ? ++key : --key;
      forward ? cursor.next() : cursor.previous();
    }
  }

  template <typename View>
  void check_range(const View& view, const Counts& before, std::uint64_t key, std::uint64_t end) {
    Counts counts{};
    for (std::uint64_t writer = 0; writer < Ledger::writers; ++writer) {
      counts[writer] = std::stoull(view.get(Ledger::counter_key(writer)).value_or("0"));
      ASSERT_GE(counts[writer], before[writer]);
    }
    Cursor cursor = view.scan({number_key(key), number_key(end)});
    for (; key < end; ++key) {
      const auto value = ledger_.value_after(key, counts[key % Ledger::writers]);
      if (!value) continue;
      ASSERT_TRUE(cursor.key() == number_key(key) && cursor.value() == *value) << key;
      cursor.next();
    }
    ASSERT_FALSE(cursor.valid());
  }

  void check_snapshot(std::mt19937_64& /*random*/) {
    const Counts before = acknowledged();
    const Snapshot snapshot = db_.snapshot();
    // Long enough for the pages of this version to be replaced.
    for (int i = 0; i < 40; ++i) pace();
    check_range(snapshot, before, 0, Ledger::keys);
  }

  void check_whole(const Db& db, const Counts& before = {Ledger::batches, Ledger::batches}) {
    check_range(db, before, 0, Ledger::keys);
    EXPECT_THAT(inspect(db).problems, testing::IsEmpty());
  }

  void maintain(std::mt19937_64& random) {
    db_.sync();
    db_.io_stats();
    const Counts before = acknowledged();
    if (before[0] < next_maintenance_) return;
    next_maintenance_ += Ledger::batches / 3;
    db_.compact();
    const std::string copy = directory_ / std::to_string(random());
    db_.backup(copy);
    check_whole(Db(copy, {.read_only = true}), before);
  }

  Db& db_;
  const TempDir& directory_;
  const Ledger ledger_;
  std::array<std::atomic<std::uint64_t>, Ledger::writers> acknowledged_ = {};
  std::atomic<std::uint64_t> writing_ = Ledger::writers;
  std::uint64_t next_maintenance_ = Ledger::batches / 4;
};

BELGA_TEST_EVERY_INDEX(ThreadStress);

TEST_P(ThreadStress, EveryViewIsAStateThatTheStoreHad) {
  for (const std::size_t pool_pages : {16, 56}) {
    Options chosen = options(pool_pages * 4096);
    chosen.background = pool_pages > 16;
    Db db = store::Access::open(storage::scratch_volume(storage::DeviceKind::memory, {}), chosen,
                                {.log_bytes = 256 << 10});
    load_numbers(db, Ledger::keys);
    const TempDir backups;
    Stress(db, backups).run();
  }
}

}  // namespace
}  // namespace belga::test
