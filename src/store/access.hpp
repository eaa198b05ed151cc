#pragma once

#include "store/engine/engine.hpp"

namespace belga::store {

// The way behind the public classes, for the command, the benchmarks and the tests.
struct Access {
  static Db open(std::unique_ptr<storage::Volume> volume, const Options& options,
                 const CheckpointLimits& limits = {}) {
    return Db(Engine::open(std::move(volume), options, limits));
  }
  static Engine& engine(const Db& db) {
    if (!db.engine_) throw Error(ErrorCode::invalid_argument, "the store was moved from");
    return *db.engine_;
  }

  static std::string_view encoded(const WriteBatch& batch) { return batch.encoded_; }
  static Cursor cursor(std::shared_ptr<Engine> engine, std::shared_ptr<View> view,
                       const Range& range);
  static Snapshot snapshot(std::shared_ptr<View> view) { return Snapshot(std::move(view)); }
};

}  // namespace belga::store
