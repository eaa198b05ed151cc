#include "store/adaptive/scatter_policy.hpp"

#include "store/tree/leaf_put.hpp"

namespace belga::store {
namespace {

constexpr std::size_t most_records_to_scatter = 12;  // In a leaf.

// Of the promise's two transfers a frame and five in a hundred, the advisor leaves this much.
constexpr double opening_credit_per_frame = 0.5;
constexpr double spare_share = 0.03;

// Each former leaf is read now, and a gather reads and writes it. A long scan would have paid for
// one of those two anyway, and short ones for neither.
constexpr double cost_per_leaf_scattered = 2.75;
// Losses must come to this much before a leaf is gathered, so that a slight one undoes little.
constexpr double rent_per_record = 1.0 / 16;

// What a write to a key leaf costs, where `coldness` is 1 if a plain tree would read and write a
// leaf for it. Cold values leave garbage all over, which must be recycled, and their leaves are
// written by checkpoints. The figures are measured ones.
double scattered_write_cost(const Use& use, double coldness, bool is_recycling) {
  const double recycling = is_recycling ? std::min(2.4 * use.value_pages, 0.7) : 0;
  return use.value_pages + coldness * (recycling + 0.1);
}

bool is_over_limit(const Room& room) { return room.key_frames > room.frames * 7 / 8; }

}  // namespace

bool ScatterPolicy::suits(std::string_view key, std::size_t value_bytes, std::size_t body_bytes) {
  constexpr std::size_t entry_overhead_bytes = 17;
  return value_bytes >= body_bytes / most_records_to_scatter &&
         key.size() + value_bytes >= 8 * (key.size() + entry_overhead_bytes) &&
         is_short(key, value_bytes, body_bytes);
}

bool ScatterPolicy::suits(Link leaf) {
  return !is_key_leaf(leaf) && count_in(leaf).value_or(SIZE_MAX) <= most_records_to_scatter;
}

bool ScatterPolicy::may_go_along(Link leaf) {
  return !is_key_leaf(leaf) && count_in(leaf).value_or(SIZE_MAX) <= 2 * most_records_to_scatter;
}

double ScatterPolicy::share_in_order(const Use& use, const Room& room) const {
  return std::min(records_in_order_ / std::max<std::size_t>(room.key_frames * use.leaf_records, 1),
                  1.0);
}

ScatterPolicy::Gain ScatterPolicy::gain_of_write(const Use& use, double plain,
                                                 const Room& room) const {
  if (use.layout == Use::Layout::small) return {};
  if (use.layout == Use::Layout::large) {
    const double cost = std::min(use.transfers, 2U);
    return {cost - scattered_write_cost(use, cost / 2, true), spare_share * plain};
  }
  const double coldness = plain / 2;
  // A gather will have to read the pages of a value that has left its former leaf. Recycling moves
  // about one more for every two.
  const double moved = use.value_pages > 0 ? coldness * (room.is_recycling ? 1.5 : 1) : 0;
  const double displaced = moved * share_in_order(use, room);
  const double saved = plain - use.transfers;
  return {saved - scattered_write_cost(use, coldness, true),
          spare_share * plain + saved - displaced * (1 + use.share_cut) -
              scattered_write_cost(use, coldness, room.is_recycling),
          displaced};
}

ScatterPolicy::Gain ScatterPolicy::gain_of_read(const Use& use, double plain) const {
  if (use.layout == Use::Layout::scattered) {
    const double gain = use.ends_in_twig ? 0 : (1 + spare_share) * plain - use.transfers;
    // A scan has read most of what a gather needs. Lookups may lose as much as that would cost,
    // while there are savings to lose.
    return {use.scans || credit_.value_or(0) < 0 ? gain : gain * rent_per_record, gain};
  }
  // Each record might need a page of its own.
  if (use.scans && use.layout == Use::Layout::large)
    return {-std::max(use.leaf_records - 1.0, 0.0) * use.transfers};
  // Key leaves would take frames from hot records. This moves the row "zipf" of 1,000 bytes.
  constexpr double more_misses = 0.25;
  return {-more_misses * use.transfers};
}

bool ScatterPolicy::book(const Use& use, const Booking& booking, const Room& room) {
  if (booking.weight == 0) return false;
  const double frames = room.frames;
  const Gain each =
      use.writes ? gain_of_write(use, booking.plain, room) : gain_of_read(use, booking.plain);
  credit_ =
      std::clamp(credit_.value_or(opening_credit_per_frame * frames) + booking.weight * each.credit,
                 -frames, frames + 2.0 * room.leaves);
  records_in_order_ -= std::min(records_in_order_, booking.weight * each.displaced);

  const bool is_scattered = use.layout == Use::Layout::scattered;
  const bool must_shrink = is_scattered && is_over_limit(room);
  const double gain =
      booking.weight * (must_shrink ? std::min(each.verdict, -rent_per_record) : each.verdict);
  const double bound = std::max(frames / 8, 32.0);
  // Only what key leaves really lose can take it far enough for a gather.
  const double least = is_scattered ? -bound : std::min(verdict_, -bound / 2);
  verdict_ = std::min(std::max(verdict_ + gain, least), bound);
  if (!is_scattered || verdict_ > -bound) return false;
  // A leaf of large pages must not turn the verdict by itself.
  verdict_ = std::min(-bound + rent_per_record * use.leaf_records, 0.0);
  records_in_order_ -= std::min(records_in_order_, share_in_order(use, room) * use.leaf_records);
  return true;
}

std::size_t ScatterPolicy::leaves_to_scatter(const Room& room) const {
  constexpr double least_leaves = 16;
  constexpr double most_leaves = 64;  // This keeps the step short.
  const double affordable = credit_.value_or(0) / cost_per_leaf_scattered;
  const bool has_room = room.key_frames + 2 * Room::least_leaf_frames < room.frames * 3 / 4;
  const bool pays = verdict_ >= std::max(room.frames / 16.0, 16.0);
  return has_room && pays && affordable >= least_leaves ? std::min(affordable, most_leaves) : 0;
}

void ScatterPolicy::note_scattered(std::size_t leaves, std::size_t records) {
  // Even an attempt in vain counts, so that it is not made for each write.
  credit_ = credit_.value_or(0) - cost_per_leaf_scattered * std::max<std::size_t>(leaves, 1) -
            rent_per_record * records;
  records_in_order_ += records;
}

}  // namespace belga::store
