// Decides what share of the pool goes to lifted records.
//
// It plays each request, for a sample of the leaves, against a miniature of the pool at each of
// a few shares, and moves to another share once that one would have saved more than moving costs.
// Miniatures can mislead, so it also keeps an account of true transfers against those of a plain
// B+tree, and stops lifting when the account is overdrawn.
#pragma once

#include <atomic>
#include <optional>

#include "store/adaptive/ghosts.hpp"
#include "store/adaptive/use.hpp"

namespace belga::store {

class Advisor {
 public:
  Advisor(std::size_t memory_bytes, std::size_t body_bytes, unsigned share);

  // Any thread may ask for this, at any time.
  unsigned share() const { return shares[current_.load(std::memory_order_relaxed)]; }
  // About how many records the twigs hold at that share.
  std::size_t lifted_capacity() const { return records_in(room_.twig_frames(share())); }

  void set_room(const Room& room) { room_ = room; }
  void favour_twigs() { move_to(shares.size() - 1); }  // For as long as the account allows.
  // Enters a request in the account.
  Booking book(const Use& use);
  // Those in the sample are for the miniatures.
  bool is_sampled(const Use& use) const;
  void compare_shares(const Use& use);

 private:
  static constexpr std::array<unsigned, 6> shares = {0, 8, 16, 24, 28, 31};
  struct Miniature {
    GhostPages pages;
    GhostRecords records;
    double regret = 0;  // What it would have saved since it last fell behind the current share.
  };

  std::size_t records_in(std::size_t frames) const;
  void rebuild_if_outdated();
  Booking keep_account(const Use& use);
  double play(Miniature& miniature, const Use& use) const;
  void move_to(std::size_t choice);

  std::size_t memory_bytes_;
  std::size_t body_bytes_;
  std::atomic<std::size_t> current_;
  Room room_;
  double record_bytes_ = 0;  // A running mean.
  std::uint64_t records_seen_ = 0;

  // As they were when the miniatures were built.
  std::size_t built_frames_ = 0;
  std::size_t built_shared_frames_ = 0;
  double built_record_bytes_ = 0;
  std::uint64_t uses_since_built_ = 0;
  double sample_rate_ = 0;
  std::vector<Miniature> miniatures_;

  // Playing it is a cache miss or two, so a large one has only one in so many of the leaves.
  std::optional<GhostPages> plain_tree_;
  unsigned leaves_per_booked_ = 1;
  std::optional<double> credit_;
};

}  // namespace belga::store
