#pragma once

#include <future>

#include "storage/uncancellable.hpp"
#include "store/upkeep/applier.hpp"

namespace belga::store {

// Trains the dictionaries that are due, one at a time. That takes up to a second, so upkeep's
// thread leaves it to another and goes on. Calls need the data file's lock.
class Trainer {
 public:
  enum class Where { here, on_a_thread };

  Trainer(DataFile& file, Applier& applier, Compressor& compressor)
      : file_(file), applier_(applier), compressor_(compressor) {}
  ~Trainer() {
    const storage::Uncancellable uncancellable;
    dictionary_ = {};
  }

  bool is_training() const { return training_.has_value(); }
  bool has_step() const {
    return is_training()
               ? dictionary_.wait_for(std::chrono::seconds(0)) != std::future_status::timeout
               : compressor_.wants_review();
  }

  // Begins a training, or waits for the one under way and adds its dictionary to the tree.
  void step(Where where) {
    if (!is_training()) return begin(where);
    const storage::Uncancellable uncancellable;
    dictionary_.wait();
    const std::optional<Compressor::Training> training = std::exchange(training_, std::nullopt);
    const std::string batch = compressor_.batch_for(file_.version(), *training, dictionary_.get());
    Draft draft(file_);
    applier_.apply(draft, batch);
    applier_.commit(draft);
  }

 private:
  void begin(Where where) {
    std::optional<Compressor::Training> training = compressor_.review(file_.version());
    if (!training) return;
    const std::launch policy =
        where == Where::here ? std::launch::deferred : std::launch::async | std::launch::deferred;
    const auto sample = std::make_shared<const Sample>(std::move(training->sample));
    dictionary_ = std::async(policy, [sample] { return sample->train(); });
    training_ = std::move(training);
  }

  DataFile& file_;
  Applier& applier_;
  Compressor& compressor_;
  std::optional<Compressor::Training> training_;
  std::future<std::string> dictionary_;
};

}  // namespace belga::store
