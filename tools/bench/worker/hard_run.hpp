#pragma once

#include "hard_cases.hpp"
#include "records.hpp"

namespace belga::bench {

inline void perform(Db& db, const HardStep& step) {
  const NumberKey key(step.key);
  if (step.kind == HardStep::Kind::put) return db.put(key.view(), Value(step.size).of(key.view()));
  if (step.kind == HardStep::Kind::erase) return db.erase(key.view());
  if (step.kind == HardStep::Kind::get) {
    if (const auto value = db.get(key.view())) check_answer(key.view(), true, *value);
    return;
  }
  Cursor cursor = db.scan({std::string(key.view())});
  for (std::size_t seen = 1; seen < step.size && cursor.next(); ++seen) {
    check_answer(cursor.key(), true, cursor.value());
  }
}

// Makes a store with `open`, and returns the transfers of a case from opening it to closing it.
inline std::uint64_t run_hard_case(const HardCase& hard_case, HardScene scene, Options options,
                                   const std::function<Db(const Options&)>& open) {
  options.sync = options.background = false;
  open(options).bulk_load(numbered_records(scene.records, [](std::uint64_t i) { return 2 * i; }));
  if (hard_case.follows_a_larger_writer) {
    Options larger = options;
    larger.memory_bytes *= 4;
    Db writer = open(larger);
    for (std::uint64_t i = 0; i < scene.records / 2; ++i) perform(writer, hard::put(scene.any()));
    options.read_only = true;
  }
  Db db = open(options);
  const auto transfers = [&] { return db.io_stats().page_reads + db.io_stats().page_writes; };
  std::uint64_t uncounted = 0;
  for (; scene.step < scene.steps; ++scene.step) {
    if (options.read_only && scene.step == scene.steps / 2) uncounted = transfers();
    perform(db, hard_case.next(scene));
  }
  db.close();
  return transfers() - uncounted;
}

}  // namespace belga::bench
