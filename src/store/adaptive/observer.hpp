#pragma once

#include <mutex>

#include "store/adaptive/advisor.hpp"
#include "store/adaptive/scatter_policy.hpp"
#include "store/btree/path.hpp"

namespace belga::store {

// Twigs outgrow the pool when snapshots keep copies of them. Each that is read was also written.
inline unsigned twig_transfers(const Path& to) { return 2 * to.inner_reads(); }

// Shows requests to the policies, and keeps the time that heat is measured in. Any thread may
// report a read; one that finds another being observed goes unobserved. Only upkeep reports writes.
class Observer {
 public:
  enum class Warming { none, warmed, needs_renewal };

  Observer(const Pages& pages, std::size_t memory_bytes, const TreeState& tree);

  unsigned share() const { return advisor_.share(); }
  std::uint32_t now() const { return now_; }
  float bytes_per_separator() const { return bytes_per_separator_; }
  // Whether the share has moved since the last call of `set_room`.
  bool has_new_share() const { return has_new_share_; }

  // Warms what answers a request in the twig, if anything does, and has `use` say so.
  Warming warm(const Path& to, Use& use);
  void note_separators(const Node& separators);
  // Has `use` stand for the filter of this leaf, which is in the pool.
  void count_as_filter(Use& use, Link leaf) const;

  // Has `use` say what kind of leaf it is for. `index` is the record's place there, if known.
  void describe_leaf(Use& use, Link leaf, std::string_view key, std::size_t value_bytes,
                     std::optional<std::size_t> index = std::nullopt);

  // For a large record that its twig lacks. It notes this miss too.
  bool was_missed_lately(const Use& use) { return large_misses_.add(use.key); }

  // These two return whether the request's key leaf is to be gathered.
  bool observe_read(const Use& use, bool warms_a_record = false) noexcept;
  // Writes reach the tree in key order. The miniatures get them in order of arrival, at end_writes.
  bool observe_write(const Use& use, bool warms_a_record, std::uint32_t arrival) noexcept;
  void observe_long_value(std::uint64_t key_hash, std::size_t value_bytes, bool missed);
  void end_writes() noexcept;

  std::size_t leaves_to_scatter();
  void note_scattered(std::size_t leaves, std::size_t records);

  // Returns whether the share has moved since the last call.
  bool set_room(const Room& room) noexcept;
  void set_clock(const TreeState& tree);
  void favour_twigs();

 private:
  struct SampledWrite {
    Use use;
    std::uint32_t arrival;
  };

  template <typename Step>
  void with_advisor(const Step& step) noexcept;
  void count_warming();
  Room room() const;

  const Pages& pages_;
  std::atomic<std::uint32_t> now_;
  std::atomic<float> bytes_per_separator_ = 0;
  std::atomic<bool> has_new_share_ = true;
  // These five are the Room, which upkeep sets without waiting for a reader.
  std::atomic<std::size_t> room_frames_ = 0;
  std::atomic<std::size_t> plain_inner_pages_ = 0;
  std::atomic<std::size_t> leaves_ = 0;
  std::atomic<std::size_t> key_frames_ = 0;
  std::atomic<bool> is_recycling_ = false;
  std::atomic<float> scattered_bytes_ = 0;  // The running mean of such records.
  RecentMisses large_misses_;

  alignas(storage::cache_line_bytes) std::mutex mutex_;
  Advisor advisor_;
  ScatterPolicy scattering_;
  std::size_t warmed_this_tick_ = 0;
  std::vector<SampledWrite> sampled_writes_;
};

}  // namespace belga::store
