#pragma once

#include <algorithm>

#include "replay/data/model.hpp"

namespace belga::replayer {

// Values that the trace does not give. Each differs from the last, so that no put is a no-op. With
// an origin they are cut from its values, and so compress as those do.
class FillerValues {
 public:
  explicit FillerValues(const DataModel& model) : model_(model) {}

  std::string_view next(const std::optional<std::uint64_t>& bytes) {
    const std::size_t size = bytes.value_or(model_.value_bytes);
    if (model_.origin && model_.origin->mean_value_bytes() != 0) return next_from_samples(size);
    constexpr std::size_t counter_letters = 8;
    if (filler_.size() < size) filler_.resize(size, 'a');
    for (std::size_t at = 0; at < std::min(size, counter_letters); ++at) {
      if (++filler_[at] <= 'z') break;
      filler_[at] = 'a';
    }
    return std::string_view(filler_).substr(0, size);
  }

 private:
  std::string_view next_from_samples(std::size_t size) {
    const std::vector<std::string>& samples = model_.origin->sample_values();
    filler_.clear();
    while (filler_.size() < size) {
      const std::string& sample = samples[taken_++ % samples.size()];
      sample.empty() ? filler_ += 'a' : filler_.append(sample, 0, size - filler_.size());
    }
    if (size != 0) filler_.back() = static_cast<char>(taken_);
    return filler_;
  }

  const DataModel& model_;
  std::string filler_;
  std::uint64_t taken_ = 0;
};

}  // namespace belga::replayer
