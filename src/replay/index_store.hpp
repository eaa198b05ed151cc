#pragma once

#include "replay/engine.hpp"

namespace belga::replayer {

struct StartingStore {
  Db db;
  std::uint64_t records = 0;
};

// The store of one run, with its records and an empty pool.
StartingStore build_store(const IndexSetup& setup, const trace::Trace& trace,
                          const std::function<void()>& while_building);

}  // namespace belga::replayer
