#include "harness/threaded_phase.hpp"

#include <future>
#include <thread>

namespace belga::test {
namespace {

constexpr std::size_t writers = 2;
// How many commits each writer has made.
using Progress = std::array<std::size_t, writers>;

// The commits are chosen beforehand, and each writer has keys of its own. So the writers' progress
// says exactly what the store holds.
class Plan {
 public:
  static constexpr std::size_t commits = 40;

  Plan(const Model& start, Requests& requests)
      : table(start.has_table(requests.mix().table) ? requests.mix().table : ""), start_(start) {
    for (std::size_t writer = 0; writer < writers; ++writer) {
      Model model = start;
      digests_[writer].push_back(0);
      while (effects[writer].size() < commits) {
        const Effect& effect = effects[writer].emplace_back(some_effect(writer, requests));
        model.apply(effect);
        digests_[writer].push_back(model.digest() - start.digest());
      }
    }
  }

  // The states from one progress to another, or to one commit later, which may be under way.
  std::vector<Digest> digests(const Progress& from, const Progress& to) const {
    std::vector<Digest> all;
    for (std::size_t i = from[0]; i <= std::min(to[0] + 1, commits); ++i) {
      for (std::size_t j = from[1]; j <= std::min(to[1] + 1, commits); ++j)
        all.push_back(start_.digest() + digests_[0][i] + digests_[1][j]);
    }
    return all;
  }

  bool has_held(const std::string& key, const std::optional<std::string>& value,
                const Progress& from, const Progress& to) const {
    const std::size_t writer = owner_of(key);
    const Place place{table, key};
    std::optional<std::string> held = start_.get(place);
    for (std::size_t done = 0;; ++done) {
      if (done >= from[writer] && held == value) return true;
      if (done > to[writer] || done == commits) return false;
      const Effect& effect = effects[writer][done];
      if (const auto change = effect.find(place); change != effect.end()) held = change->second;
    }
  }

  const Model& start() const { return start_; }

  const std::string table;
  std::array<std::vector<Effect>, writers> effects;

 private:
  static std::size_t owner_of(const std::string& key) { return digest_of(key, "") % writers; }

  Effect some_effect(std::size_t writer, Requests& requests) const {
    Dice& dice = requests.dice();
    Effect effect;
    for (std::size_t changes = dice.one_in(2) ? 1 : 4; changes > 0; --changes) {
      std::string key = requests.key();
      while (owner_of(key) != writer) key = requests.key(dice.below(requests.keys()));
      effect[{table, key}] = dice.one_in(6) ? std::nullopt : std::optional(requests.value());
    }
    return effect;
  }

  const Model start_;
  std::array<std::vector<Digest>, writers> digests_;
};

class Threads {
 public:
  explicit Threads(Workload& workload)
      : workload_(workload),
        db_(workload.db()),
        other_db_(workload.idle_writer() != nullptr ? *workload.idle_writer() : db_),
        plan_(workload.history().model(), workload.requests()),
        table_(plan_.table.empty() ? Table(db_) : db_.table(plan_.table)) {}

  std::vector<CrashState> run() {
    std::vector<std::future<void>> threads;
    for (const auto read : {&Threads::look_up, &Threads::walk, &Threads::take_snapshot,
                            &Threads::follow, &Threads::disturb}) {
      Requests requests = workload_.requests();
      requests.dice().seed(workload_.requests().dice()());
      threads.push_back(std::async(std::launch::async, [this, read, requests]() mutable {
        do {
          (this->*read)(requests);
          std::this_thread::yield();
        } while (writing_ > 0);
      }));
    }
    for (std::size_t writer = 0; writer < writers; ++writer)
      threads.push_back(std::async(std::launch::async, [this, writer] { write(writer); }));
    for (std::future<void>& thread : threads) thread.get();
    for (const std::vector<Effect>& effects : plan_.effects) {
      for (const Effect& effect : effects) {
        workload_.history().attempt(effect);
        workload_.history().acknowledge();
      }
    }
    return std::move(crashes_);
  }

 private:
  Progress progress() const { return {progress_[0], progress_[1]}; }

  void write(std::size_t writer) {
    const std::shared_ptr<void> on_exit(nullptr, [this](void*) { --writing_; });
    Db& db = writer == 0 ? db_ : other_db_;
    const Table table = plan_.table.empty() ? Table(db) : db.table(plan_.table);
    for (const Effect& effect : plan_.effects[writer]) {
      WriteBatch batch;
      for (const auto& [place, value] : effect) {
        value ? batch.put_in(table, place.key.value(), *value)
              : batch.erase_in(table, place.key.value());
      }
      if (progress_[writer] % 4 == 3) {
        Transaction transaction = db.transaction();
        transaction.write(batch);
        transaction.commit();
      } else {
        db.write(batch);
      }
      ++progress_[writer];
      std::this_thread::yield();
    }
  }

  void look_up(Requests& requests) {
    for (int i = 0; i < 20; ++i) {
      const std::string key = requests.key_to_read();
      const Progress before = progress();
      const std::optional<std::string> value = table_.get(key);
      ASSERT_TRUE(plan_.has_held(key, value, before, progress())) << "a get is wrong";
    }
  }

  // A key that the cursor passes over must have been absent at some moment of that step.
  void walk(Requests& requests) {
    std::string from = requests.key();
    Progress before = progress();
    Cursor cursor = table_.scan({from});
    for (int steps = 0; steps < 40 && cursor.valid(); ++steps) {
      const std::string key(cursor.key());
      ASSERT_TRUE(key >= from &&
                  plan_.has_held(key, std::string(cursor.value()), before, progress()))
          << "a cursor is wrong";
      for (const std::string& passed : plan_.start().keys(plan_.table, {from, key}))
        ASSERT_TRUE(plan_.has_held(passed, std::nullopt, before, progress())) << "a key is skipped";
      from = key + '\0';
      before = progress();
      cursor.next();
    }
  }

  void take_snapshot(Requests& /*requests*/) {
    const Progress before = progress();
    const Snapshot snapshot = db_.snapshot();
    const std::vector<Digest> allowed = plan_.digests(before, progress());
    ASSERT_THAT(allowed, testing::Contains(digest_of_tables(snapshot)));
  }

  void follow(Requests& requests) {
    const Progress before = progress();
    if (follower_ && !requests.dice().one_in(4)) {
      follower_->refresh();
    } else {
      follower_ =
          store::Access::open(workload_.disk().volume(),
                              {.memory_bytes = workload_.options().memory_bytes, .read_only = true},
                              {.clock = [now = workload_.now()] { return now; }});
    }
    const std::vector<Digest> allowed = plan_.digests(before, progress());
    ASSERT_THAT(allowed, testing::Contains(digest_of_tables(*follower_)));
  }

  void disturb(Requests& requests) {
    const Progress before = progress();
    if (before[0] + before[1] < next_disturbance_) return;
    next_disturbance_ = before[0] + before[1] + 1 + requests.dice().below(30);
    if (requests.dice().one_in(2))
      return requests.dice().one_in(8) ? db_.compact() : db_.checkpoint();
    const SimulatedDisk::Handle disk = workload_.disk().after_power_cut(requests.dice());
    const std::vector<Digest> allowed = plan_.digests(
        workload_.options().sync && other_db_.options().sync ? before : Progress{}, progress());
    crashes_.push_back(
        {disk, workload_.options(), true, allowed, allowed, "threads", workload_.now()});
  }

  Workload& workload_;
  Db& db_;
  Db& other_db_;  // The second writer's. It is another if the store is shared.
  const Plan plan_;
  const Table table_;
  std::array<std::atomic<std::size_t>, writers> progress_ = {};
  std::atomic<std::size_t> writing_ = writers;
  // One thread uses each of these.
  std::optional<Db> follower_;
  std::size_t next_disturbance_ = 0;
  std::vector<CrashState> crashes_;
};

}  // namespace

// The write and the syncs leave one state that a crash can find, before and after.
std::vector<CrashState> run_threaded_phase(Workload& workload) {
  workload.write();
  workload.sync();
  std::vector<CrashState> crashes = Threads(workload).run();
  workload.sync();
  return crashes;
}

}  // namespace belga::test
