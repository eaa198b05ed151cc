#pragma once

#include "store/buffer/intake.hpp"
#include "store/upkeep/compressor.hpp"
#include "store/upkeep/tuning.hpp"

namespace belga::store {

// Divides the budget between the pool and all else that grows with the data. For the write buffers
// it also reserves the pages in which a checkpoint could save them. They get both only while they
// hold writes. Calls need the data file's lock, unless they say otherwise.
class Allowance {
 public:
  Allowance(DataFile& file, Intake& intake, Tree& tree, const Catalog& catalog,
            const Compressor& compressor, std::size_t budget_bytes, const Tuning& tuning);

  // Any thread may ask for these. The first is the weight that the two buffers may have together.
  std::size_t for_buffers() const { return for_buffers_.load(std::memory_order_relaxed); }
  // That leaves the active buffer as much again to fill while the frozen one is applied.
  std::size_t freezing_weight() const { return for_buffers() / 3; }
  // A larger commit skips the buffers.
  std::size_t largest_commit() const { return unless_tuned(std::max(budget_bytes_ / 4, mebibyte)); }
  // A read-only store keeps this much of the log in memory.
  std::size_t for_followed_log() const { return unless_tuned(budget_bytes_ / 4); }
  // A longer log is sorted in parts of this weight.
  std::size_t for_sorting() const { return unless_tuned(std::max(budget_bytes_ / 8, mebibyte)); }
  bool is_grant_running_out() const {
    const std::size_t grant = intake_.grant();
    return grant > 0 && grant < for_buffers() && intake_.weight() > grant / 2;
  }

  // Lets the buffers grow to at least this weight, as far as they may, and has pages for all of it.
  void grant(std::size_t weight);
  // The buffers must be empty, and the intake closed.
  void take_back() noexcept;
  bool has_given() const { return paid_weight_ > 0; }
  void pay_for_followed_log(std::size_t weight) { paid_weight_ = weight; }

  struct Spending {
    std::size_t buffers;
    std::size_t bitmaps;
    std::size_t dictionaries;
  };
  Spending spending() const;
  // Has the pool give up the frames that pay for the rest, or take them back.
  void settle();

 private:
  static constexpr std::size_t kibibyte = 1024;
  static constexpr std::size_t mebibyte = kibibyte * kibibyte;

  std::size_t unless_tuned(std::size_t usual) const {
    return tuned_bytes_ > 0 ? tuned_bytes_ : usual;
  }
  void follow_store_size() noexcept;

  DataFile& file_;
  Intake& intake_;
  Tree& tree_;
  const Catalog& catalog_;
  const Compressor& compressor_;
  std::size_t budget_bytes_;
  std::size_t tuned_bytes_;
  std::atomic<std::size_t> for_buffers_ = 0;
  std::size_t paid_weight_ = 0;
  std::size_t paid_frames_ = 0;
};

}  // namespace belga::store
