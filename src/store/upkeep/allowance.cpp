#include "store/upkeep/allowance.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

Allowance::Allowance(DataFile& file, Intake& intake, Tree& tree, const Catalog& catalog,
                     const Compressor& compressor, std::size_t budget_bytes, const Tuning& tuning)
    : file_(file),
      intake_(intake),
      tree_(tree),
      catalog_(catalog),
      compressor_(compressor),
      budget_bytes_(budget_bytes),
      tuned_bytes_(tuning.buffer_bytes) {
  follow_store_size();
}

// The buffers get a 32nd of the budget, which costs uniform puts about as much in transfers. They
// get no more of a small store, whose file would otherwise be mostly their reserve. Beyond 6 MiB a
// buffer falls out of the processor's cache, which slows puts in memory.
void Allowance::follow_store_size() noexcept {
  const std::uint64_t store_bytes = file_.tree().total_pages() * file_.pager().pool().page_bytes();
  const std::size_t for_store = std::clamp<std::size_t>(
      storage::round_up(store_bytes / 32, 64 * kibibyte), 512 * kibibyte, 6 * mebibyte);
  // Packing a value takes many times as long as applying it, and so would emptying the buffers.
  const std::size_t slowness = file_.tree().catalogued.any_was_compressed ? 8 : 1;
  const std::size_t wanted = unless_tuned(std::min(budget_bytes_ / 32, for_store / slowness));
  if (wanted == for_buffers()) return;
  for_buffers_ = wanted;
  intake_.set_usual_weight(2 * freezing_weight());
}

// Twice the pages let one checkpoint follow another that has saved the same writes.
void Allowance::grant(std::size_t weight) {
  constexpr std::size_t least_weight = 16 * kibibyte;
  const std::size_t granted =
      std::min(std::max({2 * weight, least_weight, paid_weight_}), for_buffers());
  file_.reserve(2 * file_.saved_writes().pages_for(std::max(weight, granted)));
  paid_weight_ = granted;
  settle();
  intake_.set_grant(granted);
}

void Allowance::take_back() noexcept {
  BELGA_ASSERT(intake_.grant() == 0 && intake_.weight() == 0);
  file_.saved_writes().release_reserve();
  paid_weight_ = 0;
}

Allowance::Spending Allowance::spending() const {
  return {paid_weight_, file_.slots().memory_bytes(),
          catalog_.dictionary_bytes() + compressor_.packer_bytes()};
}

// The first group's bitmaps and a few dictionaries are part of the store's fixed overhead.
void Allowance::settle() {
  follow_store_size();
  storage::BufferPool& pool = file_.pager().pool();
  const auto frames_beyond = [&](std::size_t bytes, std::size_t free_bytes) {
    return (bytes - std::min(bytes, free_bytes)) / pool.page_bytes();
  };
  const Spending spent = spending();
  const std::size_t frames =
      frames_beyond(spent.buffers, 0) +
      std::min(frames_beyond(spent.bitmaps, 2 * pool.page_bytes()), pool.frames() / 4) +
      frames_beyond(spent.dictionaries, 2 * least_dictionary_bytes);
  if (frames == paid_frames_) return;
  pool.withhold(frames);
  paid_frames_ = frames;
  tree_.take_stock(file_.tree());
}

}  // namespace belga::store
