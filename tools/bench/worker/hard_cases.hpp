// Work that is hard for the adaptive index, at any size. The tests run it too.
//
// The store holds the even numbers below twice its records, as keys with values of 56 bytes. A case
// with larger values gets as many bytes in fewer records.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <random>
#include <string_view>

namespace belga::bench {

struct HardStep {
  // `pop` erases the first record at or after the key.
  enum class Kind { get, put, erase, scan, pop };
  // What steps are grouped into. A batch takes only their writes, and a snapshot only their reads.
  enum class Group { none, batch, transaction, aborted_transaction, snapshot };

  Kind kind;
  std::uint64_t key;
  std::size_t size = 56;  // Of the value put, or the scan in records.
  Group group = Group::none;
  std::size_t group_steps = 1;

  HardStep in(Group of_steps, std::size_t steps) const {
    return {kind, key, size, of_steps, steps};
  }
};

// Where a case is in its run.
class HardScene {
 public:
  HardScene(std::uint64_t record_count, std::uint64_t frame_count, std::uint64_t step_count,
            std::uint64_t seed)
      : records(record_count), frames(frame_count), steps(step_count), random_(seed) {}

  std::uint64_t below(std::uint64_t end) { return random_() % end; }
  bool percent(unsigned chance) { return below(100) < chance; }
  bool is_first_half() const { return step < steps / 2; }
  std::uint64_t any() { return 2 * below(records); }
  std::uint64_t scattered(std::uint64_t n) const { return 2 * (n * 7919 % records); }
  std::uint64_t in_leaf(std::uint64_t leaf) { return 2 * (leaf * per_leaf + below(per_leaf - 4)); }
  // The same number of bytes, in records with such values.
  HardScene with_values_of(std::size_t bytes) const {
    HardScene other(records * (8 + value_bytes) / (8 + bytes), frames, steps, 0);
    other.random_ = random_;
    other.value_bytes = bytes;
    return other;
  }
  // One of `queues` stretches of the keys, and the place in it that a count has reached.
  std::uint64_t in_queue(std::uint64_t queue, std::uint64_t queues, std::uint64_t count) const {
    return 2 * (records * queue / queues + count % (records / queues));
  }
  std::uint64_t hot() { return percent(95) ? scattered(below(10 * frames)) : any(); }
  // Phases of scattered hot keys, which want twigs, and of hot pages, which want none.
  std::uint64_t alternating(std::uint64_t phase_steps_per_frame) {
    const std::uint64_t phase = step / (phase_steps_per_frame * frames);
    return phase % 2 == 0 ? scattered(phase * 10 * frames + below(10 * frames))
                          : in_leaf(below(frames * 8 / 10));
  }

  static constexpr std::uint64_t per_leaf = 64;
  const std::uint64_t records;
  const std::uint64_t frames;
  const std::uint64_t steps;
  std::size_t value_bytes = 56;
  std::uint64_t step = 0;
  std::uint64_t kept = 0;  // From one step for the next.

 private:
  std::mt19937_64 random_;
};

struct HardCase {
  std::string_view name;
  std::function<HardStep(HardScene&)> next;
  // The store is first overwritten at random with four times the memory, and then opened read-only.
  // The first half of the steps is not counted.
  bool follows_a_larger_writer = false;
  std::size_t value_bytes = 56;
};

namespace hard {
using Scene = HardScene;
using enum HardStep::Group;

inline HardStep get(std::uint64_t key) { return {HardStep::Kind::get, key}; }
inline HardStep put(std::uint64_t key, std::size_t bytes = 56) {
  return {HardStep::Kind::put, key, bytes};
}
inline HardStep erase(std::uint64_t key) { return {HardStep::Kind::erase, key}; }
inline HardStep scan(std::uint64_t key, std::size_t records = 20) {
  return {HardStep::Kind::scan, key, records};
}
inline HardStep pop(std::uint64_t key) { return {HardStep::Kind::pop, key}; }

template <unsigned scan_percent>
HardStep scans_among_puts(Scene& s) {
  return s.percent(scan_percent) ? scan(s.any()) : put(s.any());
}

// Overwrites each record so often on average, and then reads about as many records as there are.
enum class Reads { gets, gets_in_order, short_scans, full_scans };
inline HardStep large_puts_then(Scene& s, double puts_per_record, Reads reads) {
  const auto puts = static_cast<std::uint64_t>(puts_per_record * s.records);
  if (s.step < puts) return put(s.any(), s.value_bytes);
  const std::uint64_t done = s.step - puts;
  if (done >= 2 * s.records) return get(0);
  if (reads == Reads::gets) return get(s.any());
  if (reads == Reads::gets_in_order) return get(2 * (done % s.records));
  const std::uint64_t length = reads == Reads::short_scans ? 20 : s.records;
  return done % length != 0 ? get(0) : scan(reads == Reads::short_scans ? s.any() : 0, length);
}

inline const std::array cases = std::to_array<HardCase>({
    {"uniform", [](Scene& s) { return get(s.any()); }},
    {"twice", [](Scene& s) { return get(s.scattered(s.step / 2 + s.step % 2 * 15 * s.frames)); }},
    {"page_loop", [](Scene& s) { return get(s.in_leaf(s.step % (s.frames * 8 / 10))); }},
    {"long_loop", [](Scene& s) { return get(2 * (s.step % (s.frames * 21 / 20 * s.per_leaf))); }},
    {"short_phases", [](Scene& s) { return get(s.alternating(5)); }},
    {"long_phases", [](Scene& s) { return get(s.alternating(25)); }},
    {"phases_with_puts",
     [](Scene& s) { return (s.percent(50) ? put(s.alternating(25)) : get(s.alternating(25))); }},
    {"few_scans_among_puts", scans_among_puts<5>},
    {"scans_among_puts", scans_among_puts<50>},
    {"few_puts_among_scans", scans_among_puts<95>},
    {"puts_then_scans", [](Scene& s) { return s.is_first_half() ? put(s.any()) : scan(s.any()); }},
    {"few_puts_then_scans",
     [](Scene& s) { return s.step < 100 * s.frames ? put(s.any()) : scan(s.any()); }},
    {"puts_then_full_scans",
     [](Scene& s) {
       if (s.step < 100 * s.frames) return put(s.any());
       return s.step % (s.steps / 16) == 0 ? scan(0, s.records) : get(0);
     }},
    {"puts_then_page_loop",
     [](Scene& s) {
       return s.step < 100 * s.frames ? put(s.any()) : get(s.in_leaf(s.step % (s.frames * 8 / 10)));
     }},
    {"absent_then_inserted",
     [](Scene& s) { return s.step % 2 == 0 ? get(s.kept = s.any() + 1) : put(s.kept); }},
    {"absent_then_all_inserted",
     [](Scene& s) { return s.is_first_half() ? get(s.any() + 1) : put(s.any() + 1); }},
    {"absent_in_hot_pages",
     [](Scene& s) { return get(s.in_leaf(s.below(s.frames * 8 / 10)) + 1); }},
    {"erases_among_puts",
     [](Scene& s) { return s.percent(50) ? erase(s.any() + s.below(2)) : put(s.any()); }},
    {"large_among_small_puts", [](Scene& s) { return put(s.any(), s.percent(3) ? 1500 : 56); }},
    {"queue", [](Scene& s) { return s.step % 2 == 0 ? put(2 * s.records + s.step) : pop(0); }},
    {"many_queues",
     [](Scene& s) {
       const std::uint64_t queues = 2 * s.frames;
       const std::uint64_t head = s.in_queue(s.below(queues), queues, 0);
       return s.step % 2 == 0 ? put((head + (s.step + s.records) / queues) | 1) : pop(head);
     }},
    {"priority_queue",
     [](Scene& s) { return s.step % 2 == 0 ? put(s.step + s.any() + 1) : pop(0); }},
    {"erases_then_scans",
     [](Scene& s) { return s.is_first_half() ? erase(s.scattered(s.step) / 4 * 2) : scan(s.any()); }},
    {"aborts_among_puts",
     [](Scene& s) { return put(s.any()).in(s.step / 100 % 2 == 0 ? aborted_transaction : transaction, 100); }},
    {"snapshots_of_hot_pages",
     [](Scene& s) {
       if (s.step < 100 * s.frames) return put(s.any());
       return get(s.in_leaf(s.below(s.frames * 8 / 10))).in(snapshot, 1000);
     }},
    {"puts_under_snapshots",
     [](Scene& s) { return (s.percent(50) ? put(s.any()) : get(s.hot())).in(snapshot, 1000); }},
    {"batches", [](Scene& s) { return put(s.any()).in(batch, 1000); }},
    {"batches_in_hot_pages",
     [](Scene& s) { return put(s.in_leaf(s.below(s.frames * 7 / 10))).in(batch, 1000); }},
    {"large_puts_then_gets", [](Scene& s) { return large_puts_then(s, 2, Reads::gets); }, false, 500},
    {"large_puts_then_gets_in_order",
     [](Scene& s) { return large_puts_then(s, 2, Reads::gets_in_order); }, false, 1000},
    {"large_puts_then_scans",
     [](Scene& s) { return large_puts_then(s, 1.5, Reads::short_scans); }, false, 1000},
    {"large_puts_then_full_scans",
     [](Scene& s) { return large_puts_then(s, 2, Reads::full_scans); }, false, 1400},
    {"large_puts_in_hot_pages",
     [](Scene& s) { return put(s.step < 3 * s.records ? s.any() : 2 * s.below(s.frames), 1000); },
     false, 1000},
    {"reader_uniform", [](Scene& s) { return get(s.any()); }, true},
    {"reader_hot", [](Scene& s) { return get(s.hot()); }, true},
    {"reader_page_loop", [](Scene& s) { return get(s.in_leaf(s.step % (s.frames / 2))); }, true},
});
}  // namespace hard

// The most that a case may cost, given the cost of `btree` with 90% of the budget.
constexpr double promised_transfers(double btree_transfers, std::uint64_t frames) {
  return 1.05 * btree_transfers + 2.0 * frames;
}

}  // namespace belga::bench
