#include "store/adaptive/advisor.hpp"

#include <algorithm>
#include <cmath>

namespace belga::store {
namespace {

constexpr std::size_t least_frames_to_lift = 12;
// The share of a plain tree's transfers that may be spent on trying, and the most that can be
// saved up, in frames. The account opens with one transfer per frame.
constexpr double trial_share = 0.015;
constexpr double most_credit_frames = 8;
// Lifting costs time, so it must win by this much.
constexpr double lifting_handicap = 1.02;
// Twigs are neither quite full nor evenly spread over the hot keys.
constexpr double twig_efficiency = 0.9;
// In sampled transfers: less is noise.
constexpr double least_regret = 16;

bool differs(double now, double then) { return now > then * 1.25 || now < then / 1.25; }

}  // namespace

Advisor::Advisor(std::size_t memory_bytes, std::size_t body_bytes, unsigned share)
    : memory_bytes_(memory_bytes),
      body_bytes_(body_bytes),
      current_(std::upper_bound(shares.begin(), shares.end(), share) - shares.begin() - 1) {}

std::size_t Advisor::records_in(std::size_t frames) const {
  return record_bytes_ > 0 ? frames * twig_efficiency * std::floor(body_bytes_ / record_bytes_) : 0;
}

Booking Advisor::book(const Use& use) {
  if (use.lifted_bytes > 0) {
    constexpr std::uint64_t mean_window = 4096;
    record_bytes_ += (use.lifted_bytes - record_bytes_) / std::min(++records_seen_, mean_window);
  }
  if (room_.frames < least_frames_to_lift) {
    move_to(0);
    return {use.writes ? 2.0 : std::min(use.transfers, 1U)};
  }
  rebuild_if_outdated();
  ++uses_since_built_;
  return keep_account(use);
}

// In a key leaf no write is lifted, and a long scan would only empty the miniatures.
bool Advisor::is_sampled(const Use& use) const {
  if (use.layout == Use::Layout::scattered && (use.writes || use.scans)) return false;
  return static_cast<std::uint32_t>(use.leaf * 0x9E3779B1U) < sample_rate_ * UINT32_MAX;
}

void Advisor::rebuild_if_outdated() {
  // A rebuild that ran out of memory is begun again.
  if (differs(room_.frames, built_frames_) || !plain_tree_) {
    constexpr std::size_t least_pages_played = 2048;
    leaves_per_booked_ = std::clamp<std::size_t>(room_.frames / least_pages_played, 1, 16);
    plain_tree_.emplace(room_.frames / leaves_per_booked_);
    built_frames_ = room_.frames;
  }
  const bool resized =
      differs(room_.shared_frames(), built_shared_frames_) || miniatures_.size() < shares.size();
  if (!resized && !differs(record_bytes_, built_record_bytes_)) return;
  // Once the mean has settled, the miniatures get time to be of use before they are thrown away.
  constexpr std::uint64_t settling_records = 256;
  if (!resized && records_seen_ > settling_records &&
      uses_since_built_ < 4 * records_in(room_.frames))
    return;

  miniatures_.clear();
  built_shared_frames_ = room_.shared_frames();
  built_record_bytes_ = record_bytes_;
  uses_since_built_ = 0;
  double unsampled_bytes = 0;
  for (const unsigned share : shares) {
    const std::size_t twigs = room_.twig_frames(share);
    unsampled_bytes += (room_.shared_frames() - twigs) * GhostPages::bytes_per_page +
                       records_in(twigs) * GhostRecords::bytes_per_record;
  }
  const double spare_bytes =
      static_cast<double>(memory_bytes_) - built_frames_ * GhostPages::bytes_per_page;
  sample_rate_ = std::clamp(spare_bytes / unsampled_bytes, 0.0, 1.0);
  for (const unsigned share : shares) {
    const std::size_t twigs = room_.twig_frames(share);
    const std::size_t pages =
        std::max(std::lround((room_.shared_frames() - twigs) * sample_rate_), 1L);
    miniatures_.push_back({GhostPages(pages), GhostRecords(records_in(twigs) * sample_rate_)});
  }
}

Booking Advisor::keep_account(const Use& use) {
  const bool is_booked = (std::uint64_t{use.leaf} * leaves_per_booked_) >> 32 == 0;
  const Booking booking =
      is_booked ? Booking{1.0 * plain_tree_.value().use(use.leaf, use.writes), leaves_per_booked_}
                : Booking{0, 0};
  if (use.layout == Use::Layout::scattered) return booking;  // The ScatterPolicy answers for it.
  // With nothing lifted any difference is the model's error, and is not held against lifting.
  const double saved = current_ == 0 ? 0 : booking.plain - use.transfers;
  const double gain = booking.weight * (trial_share * booking.plain + saved) - use.arrears;
  credit_ = std::min(credit_.value_or(room_.frames) + gain, most_credit_frames * room_.frames);
  if (*credit_ < 0 && current_ != 0) move_to(0);
  return booking;
}

double Advisor::play(Miniature& miniature, const Use& use) const {
  if (use.lifted_bytes == 0 || !miniature.records.can_hold()) {
    return miniature.pages.use(use.leaf, use.writes);
  }
  const bool has_leaf = miniature.pages.holds(use.leaf);
  const GhostRecords::State was = miniature.records.use(use.key, use.writes, !has_leaf);
  if (was == GhostRecords::State::absent && (has_leaf || !use.writes)) {
    return miniature.pages.use(use.leaf, use.writes);
  }
  if (!use.writes || was == GhostRecords::State::dirty) return 0;
  // A read and a write of the leaf will follow, shared with its other dirty records.
  if (is_too_large_to_wait(use.lifted_bytes, body_bytes_)) return 2;
  return 2 / (1 + miniature.records.dirty_records() / (room_.leaves * sample_rate_));
}

void Advisor::compare_shares(const Use& use) {
  if (miniatures_.size() < shares.size() || room_.frames < least_frames_to_lift) return;
  std::array<double, shares.size()> cost = {};
  for (std::size_t i = 0; i < shares.size(); ++i) cost[i] = play(miniatures_[i], use);
  // After a restart the twigs are warm, and their miniature is not.
  if (uses_since_built_ < 2 * lifted_capacity()) {
    cost[current_] = std::min<double>(cost[current_], use.transfers);
  }
  for (std::size_t i = 1; i < shares.size(); ++i) cost[i] *= lifting_handicap;

  std::size_t best = current_;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    double& regret = miniatures_[i].regret;
    regret = std::max(regret + cost[current_] - cost[i], 0.0);
    const double moved_frames =
        std::abs(static_cast<double>(room_.twig_frames(shares[i])) - room_.twig_frames(share()));
    const bool is_worth_it = regret > least_regret + moved_frames * sample_rate_;
    const bool is_affordable = i < current_ || credit_ > moved_frames / 2;
    if (is_worth_it && is_affordable && regret > miniatures_[best].regret) best = i;
  }
  move_to(best);
}

void Advisor::move_to(std::size_t choice) {
  if (choice == current_) return;
  // The account will not see the leaves that return being read, or the twigs being written.
  if (choice == 0 && credit_)
    *credit_ -= room_.twig_frames(share()) + 2.0 * room_.plain_inner_pages;
  current_ = choice;
  for (Miniature& miniature : miniatures_) miniature.regret = 0;
}

}  // namespace belga::store
