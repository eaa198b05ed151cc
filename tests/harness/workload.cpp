#include "harness/workload.hpp"

#include <set>

#include "store/adaptive/scatterer.hpp"

namespace belga::test {

Workload::Workload(Index index, bool sync, Shape shape, std::uint64_t seed)
    : Workload(
          {.memory_bytes = shape.pool_pages * 4096,
           .index = index,
           .sync = sync,
           .background = false},
          shape.is_cold ? Requests::cold(shape.keys, seed) : Requests::tame(shape.keys, seed)) {}

Workload::Workload(const Options& options, const Requests& requests)
    : options_(options),
      requests_(std::make_unique<Requests>(requests)),
      disk_(SimulatedDisk::blank(Dice(requests_->dice())())) {}

Workload Workload::fork() const {
  Workload copy(options_, *requests_);
  copy.disk_ = disk_->after_kill();
  copy.history_ = history_;
  copy.was_created_ = was_created_;
  return copy;
}

void Workload::drop_store() {
  snapshots_.clear();
  reader_.reset();
  db_.reset();
}

void Workload::crash(std::mt19937_64& random) {
  const bool may_cut = history_.after_power_cut() == history_.after_kill();
  SimulatedDisk::Handle left = may_cut ? disk_->after_power_cut(random) : disk_->after_kill();
  kill();
  drop_idle_writers();
  followers_.clear();
  disk_ = std::move(left);
}

void Workload::kill() {
  disk_->kill_writer();
  drop_store();
}

void Workload::configure(std::size_t pool_pages, bool sync, std::uint64_t log_bytes) {
  options_.memory_bytes = pool_pages * options_.page_bytes * (options_.shared_writers ? 2 : 1);
  options_.sync = sync;
  tuning_.log_bytes = log_bytes;
}

void Workload::pace_upkeep(std::size_t buffer_bytes, unsigned step_odds) {
  tuning_.buffer_bytes = buffer_bytes;
  tuning_.steps_after_call = nullptr;
  if (step_odds == 0) return;
  tuning_.steps_after_call = [step_odds, own = Dice(dice()())]() mutable -> unsigned {
    return own.one_in(step_odds) ? own.pick({1, 1, 1, 2, 5, 100}) : 0;
  };
}

Db Workload::open_writer() {
  return in_library([&] { return store::Access::open(disk_->volume(), options_, tuning_); });
}

void Workload::drop_idle_writers() {
  for (; !idle_writers_.empty(); idle_writers_.pop_back()) {
    disk_->regard_as_writer(store::Access::engine(idle_writers_.back()).volume().sharing());
    disk_->kill_writer();
  }
}

void Workload::settle_attempts() {
  if (history_.attempts() == 0) return;
  reader_.value().forget_cursors_on_named_tables();
  EXPECT_TRUE(history_.settle(digest_of_tables(db()))) << "a failed write left other records";
  history_.keep_attempts(0);
}

void Workload::change_hands() {
  if (!options_.shared_writers) return;
  activity_ = "opening";
  const auto regard_as_writer = [this] {
    disk_->regard_as_writer(store::Access::engine(db()).volume().sharing());
  };
  if (idle_writers_.size() < 2 && dice().one_in(1 + 3 * idle_writers_.size())) {
    // It is the one at work that a kill is meant for, so the newcomer is that from the start.
    idle_writers_.push_back(std::move(db()));
    reader_.reset();
    db_.reset();
    return open();
  }
  std::swap(db(), idle_writers_.at(dice().below(idle_writers_.size())));
  regard_as_writer();
  options_ = db().options();
  reader_.emplace(db(), *requests_);
}

void Workload::open() {
  activity_ = was_created_ ? "opening" : "creation";
  db_ = open_writer();
  was_created_ = true;
  if (history_.attempts() > 0) {
    try {
      EXPECT_TRUE(history_.settle(digest_of_tables(db()))) << "a reopened store has other records";
    } catch (const Error&) {
      db_.reset();
      throw;
    }
  }
  if (idle_writers_.empty()) history_.mark_durable();
  reader_.emplace(db(), *requests_);
}

void Workload::close() {
  activity_ = "closing";
  Db closing = std::move(db());
  drop_store();
  in_library([&] { closing.close(); });
  if (idle_writers_.empty()) history_.mark_durable();
}

void Workload::warm() {
  open();
  load();
  for (std::uint64_t i = 0; i < requests_->keys() / 8; ++i) {
    look_up();
    if (i % 2 == 0) write();
    for (int more = requests_->mix().cold_odds == 1 ? 3 : 0; more > 0; --more) write();
  }
}

void Workload::step() {
  const std::uint64_t choice = dice().below(400);
  if (choice < 190) return look_up();
  if (choice < 335) return write();
  if (choice < 356) return transact();
  if (choice < 360) return count();
  if (choice < 372) return scan();
  if (choice < 382) return multi_get();
  if (choice < 388) return sync();
  if (choice < 393) return erase_range();
  if (choice < 396) return bulk_load();
  if (choice < 399) return swap_snapshot();
  verify();
}

CheckedReader& Workload::reader() {
  activity_ = "lookup";
  return reader_.value();
}

void Workload::look_up() { reader().look_up(model()); }
void Workload::multi_get() { reader().multi_get(model()); }
void Workload::scan() { reader().scan(model()); }
void Workload::count() { reader().count(model()); }
void Workload::open_cursors() {
  reader().open_cursors(model(), 1 + dice().below(requests_->keys() / 16));
}
void Workload::move_cursors() { reader().move_cursors(model()); }

void Workload::swap_snapshot() {
  activity_ = "lookup";
  const bool takes = snapshots_.empty() || (requests_->is_wild() && dice().one_in(3));
  takes ? snapshots_.take(db(), model(), *requests_) : snapshots_.drop_one(dice());
}

void Workload::read_snapshot() {
  activity_ = "lookup";
  snapshots_.read(dice());
}

void Workload::change_follower() {
  activity_ = "following";
  followers_.change(*disk_, options_, history_, now(), *requests_);
}

void Workload::read_follower() {
  activity_ = "following";
  followers_.read(dice());
}

void Workload::sync() {
  activity_ = "commit";
  in_library([&] { db().sync(); });
  history_.mark_durable();
}

void Workload::checkpoint() {
  activity_ = "checkpoint";
  in_library([&] { db().checkpoint(); });
  history_.mark_durable();
}

void Workload::compact() {
  activity_ = "compaction";
  in_library([&] { db().compact(); });
  history_.mark_durable();
}

void Workload::scatter_or_gather() {
  if (options_.index != Index::adaptive) return;
  activity_ = "checkpoint";
  const store::Engine& engine = store::Access::engine(db());
  const std::string key = engine.keys().stored(store::TableId::main, requests_->key());
  const std::size_t leaves = dice().pick({0, 1, 3, 30, 100});
  in_library([&] {
    const std::unique_lock turn = engine.committer().take_turn();
    const store::Engine& writer = engine.sole_writer();
    const store::Upkeep::Pause pause(writer.upkeep());
    store::Draft draft(writer.file());
    const std::uint32_t clock = draft.tree().lift_clock = std::max(draft.tree().lift_clock, 1U);
    const store::TwigWork work{draft, writer.tree().directory(), clock, 0, true};
    store::RunPolicy policy;
    store::Lowerer lowerer(work, policy);
    store::Scatterer scatterer(work, lowerer);
    leaves == 0 ? scatterer.gather(key) : void(scatterer.scatter_near(key, leaves));
    writer.upkeep().applier().commit(draft);
  });
}

void Workload::spoil_free_pages() {
  checkpoint();
  const std::size_t page_bytes = options_.page_bytes;
  std::set<std::uint64_t> in_use;
  auto decide = std::exchange(disk_->decide, [&](const DiskCall& call) {
    in_use.insert(call.offset);
    return Outcome::done;
  });
  const std::vector<std::string> problems = db().check();  // It reads even the cached pages.
  disk_->decide = std::move(decide);
  ASSERT_THAT(problems, testing::IsEmpty());

  // These stores have one group, whose two bitmaps follow the headers.
  const std::uint64_t first =
      storage::round_up(store::header_copies * store::header_bytes, page_bytes) + 2 * page_bytes;
  const std::vector<std::byte> rubbish(page_bytes, std::byte{0xDD});
  SimulatedFile& file = disk_->file(FileName::data);
  for (std::uint64_t offset = first; offset < file.visible().size(); offset += page_bytes) {
    if (!in_use.contains(offset)) file.write(offset, rubbish);
  }
}

void Workload::recompress() {
  activity_ = "compaction";
  CompactOptions options{.compress = !dice().one_in(3)};
  if (dice().one_in(2)) options.table = some_table();
  in_library([&] { db().compact_with(options); });
  history_.mark_durable();
}

void Workload::backup() {
  activity_ = "lookup";
  const SimulatedDisk::Handle copy = SimulatedDisk::blank();
  try {
    in_library([&] { store::backup(store::Access::engine(db()), copy->volume()); });
  } catch (...) {
    EXPECT_FALSE(copy->has(FileName::data)) << "a failed backup left a file";
    throw;
  }
  Options options = options_;
  options.create_if_missing = false;
  const Db restored = store::Access::open(copy->after_power_cut(dice())->volume(), options,
                                          {.clock = tuning_.clock});
  ASSERT_EQ(digest_of_tables(restored), history_.digest());
}

void Workload::record() {
  constexpr std::uint64_t max_bytes = 200'000;
  db().stop_recording();
  if (traces_) {
    const std::string trace = read_file(*traces_ / "trace");
    EXPECT_LE(trace.size(), max_bytes);
    std::istringstream lines(trace);
    std::uint64_t batch_left = 0;
    for (std::string line; std::getline(lines, line);) {
      const std::string word = line.substr(0, line.find_first_of(":\t "));
      ASSERT_FALSE(lines.eof()) << "the last line is cut short";
      if (word == "put" || word == "del") {
        batch_left -= std::min<std::uint64_t>(batch_left, 1);
        continue;
      }
      ASSERT_TRUE(batch_left == 0 &&
                  (word == "get" || word == "scan" || word == "batch" || word == "#"))
          << line;
      if (word == "batch") batch_left = std::stoull(line.substr(word.size()));
    }
    EXPECT_EQ(batch_left, 0U);
  }
  traces_ = std::make_shared<TempDir>();
  db().record(*traces_ / "trace", max_bytes);
}

void Workload::verify() {
  reader().verify(model());
  const auto buffers = dice().one_in(3) ? store::Buffers::apply : store::Buffers::leave;
  store::Inspection report = inspect(db(), buffers);
  // A takeover that failed may have torn a header, which only the next one repairs.
  if (options_.shared_writers)
    std::erase_if(report.problems,
                  [](const std::string& each) { return each.starts_with("header"); });
  ASSERT_THAT(report.problems, testing::IsEmpty());
  ASSERT_EQ(report.records_in_all_tables + report.tables, model().places());
  report.figures["upper_pages"] = report.upper_pages;
  report.figures["overflow_pages"] = report.overflow_pages;
  report.figures["path_switches"] = store::Access::engine(db()).tree().path_switches();
  report.figures["expired_records"] = store::Access::engine(db()).meters().reaped_records;
  report.figures["idle_writers"] = idle_writers_.size();
  for (const auto& [name, figure] : report.figures) {
    peak_figures_[name] = std::max(peak_figures_[name], figure);
  }
}

void Workload::verify_onlookers() {
  activity_ = "lookup";
  snapshots_.verify();
  followers_.verify();
}

// A frame that is still pinned or busy cannot be evicted.
void Workload::expect_no_frame_held() {
  const store::Engine& engine = store::Access::engine(db());
  const std::lock_guard keep_upkeep_out(engine.file().lock());
  storage::BufferPool& pool = engine.tree().pages().pool();
  pool.forget_clean();
  for (std::uint32_t number = 0; number < engine.device().size() / pool.page_bytes(); ++number) {
    const storage::PageId page{number};
    ASSERT_TRUE(pool.peek(page) == nullptr || pool.is_dirty(page)) << "page " << number;
  }
}

void Workload::expect_index_adapted() const {
  std::map<std::string, double> peak = peak_figures_;
  if (options_.index == Index::belga) {
    EXPECT_GT(peak["path_switches"], 1000);
  } else if (options_.index == Index::adaptive) {
    EXPECT_GT(peak["lifted_records"], 100);
    EXPECT_GT(peak["dirty_lifted_records"], 10);
    EXPECT_GT(peak["upper_pages"], 5) << "no twig was split to make room";
    EXPECT_TRUE(requests_->mix().cold_odds != 1 || (peak["runs"] > 3 && peak["leaf_filters"] > 3));
  }
}

}  // namespace belga::test
