#pragma once

#include "storage/log.hpp"
#include "store/read/meters.hpp"

namespace belga::store {

// For as long as it exists, a commit is waiting for upkeep or doing its work.
class Stall {
 public:
  Stall(Meters& meters, const std::string& store) : stopwatch_(meters.stall_ns), store_(store) {}
  ~Stall() {
    const auto waited = std::chrono::floor<std::chrono::milliseconds>(stopwatch_.elapsed());
    if (waited < std::chrono::milliseconds(50)) return;
    storage::log(LogLevel::info,
                 {"a write to ", store_, " stalled for ", std::to_string(waited.count()), " ms"});
  }
  Stall(const Stall&) = delete;
  Stall& operator=(const Stall&) = delete;

 private:
  Meters::Stopwatch stopwatch_;
  const std::string& store_;
};

}  // namespace belga::store
