#include "store/upkeep/deadline_sample.hpp"

namespace belga::store {

void DeadlineSample::halve() noexcept {
  count_ /= 2;
  for (std::size_t i = 0; i < count_; ++i) deadlines_[i] = deadlines_[2 * i + 1];
  stride_ *= 2;
}

void DeadlineSample::add(Time deadline, std::uint64_t bytes) noexcept {
  last_added_ = deadline;
  for (bytes_since_last_ += bytes; bytes_since_last_ >= stride_;) {
    bytes_since_last_ -= stride_;
    std::size_t place = count_++;
    for (; place > 0 && deadlines_[place - 1] > deadline; --place)
      deadlines_[place] = deadlines_[place - 1];
    deadlines_[place] = deadline;
    if (count_ == deadlines_.size()) halve();
    has_news_ = true;
  }
}

void DeadlineSample::start_over() noexcept {
  const std::uint64_t bytes = count_ * stride_;
  *this = {};
  bytes_before_ = bytes;
}

void DeadlineSample::append_to(std::string& stored) const {
  const std::array<std::uint64_t, 3> sizes = {stride_, bytes_since_last_, count_};
  stored.append(reinterpret_cast<const char*>(sizes.data()), sizeof sizes);
  stored.append(reinterpret_cast<const char*>(deadlines_.data()), count_ * sizeof(Time));
}

bool DeadlineSample::add_stored(std::string_view& stored) noexcept {
  using Sizes = std::array<std::uint64_t, 3>;
  if (stored.size() < sizeof(Sizes)) return false;
  const auto [stride, bytes_since_last, count] = storage::load<Sizes>(stored.data());
  stored.remove_prefix(sizeof(Sizes));
  constexpr std::uint64_t longest_stride = std::uint64_t{1} << 48;
  if (count >= deadlines_.size() || stored.size() < count * sizeof(Time) || stride < 8 << 10 ||
      stride > longest_stride || bytes_since_last > stride) {
    return false;
  }
  const DeadlineSample own = std::exchange(*this, {});
  count_ = count;
  stride_ = stride;
  bytes_since_last_ = bytes_since_last;
  stored.remove_prefix(
      stored.copy(reinterpret_cast<char*>(deadlines_.data()), count * sizeof(Time)));
  for (std::size_t i = 0; i < own.count_; ++i) add(own.deadlines_[i], own.stride_);
  add(own.last_added_, own.bytes_since_last_);
  return true;
}

}  // namespace belga::store
