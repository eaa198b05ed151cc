#pragma once

#include <chrono>

#include "replay/engine.hpp"

namespace belga::replayer {

// A tree or an index that has been built, as the measuring loop sees it.
class Subject {
 public:
  virtual ~Subject() = default;

  virtual trace::Playback playback() const { return {}; }
  // It is not timed, and the details last until the next call.
  virtual void prepare(std::span<const trace::Request> batch,
                       std::span<const trace::Details> details) = 0;
  // Runs the request at this place in the batch. True if it is a search that found its key.
  virtual bool run(std::size_t place, const trace::Request& request) = 0;
  virtual void forget_warm_up() {}  // It has just ended.
  virtual void write_back() = 0;
  virtual Cost cost() const = 0;  // So far.
};

// Fills in what `result` says of the counted requests.
void measure(Subject& subject, const trace::Recording& trace, const ReplaySettings& settings,
             ReplayResult& result);

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace belga::replayer
