// What the policies of the adaptive index know: the requests, and the room that they divide.
#pragma once

#include <algorithm>
#include <cstdint>

namespace belga::store {

inline constexpr unsigned whole_share = 32;

// A twig or a run holds so few such records that a cold write gains nothing by waiting there.
constexpr bool is_too_large_to_wait(std::size_t bytes, std::size_t body_bytes) {
  return bytes > body_bytes / 6;
}

// One request.
struct Use {
  // Its leaf is a plain one that could be scattered, another plain one, or a key leaf.
  enum class Layout : std::uint8_t { large, small, scattered };

  // A hash of its leaf's low separator, which outlives copies of the page. For a key leaf, it also
  // tells apart the leaves that a plain B+tree would have there.
  std::uint32_t leaf = 0;
  std::uint64_t key = 0;         // A hash.
  std::size_t lifted_bytes = 0;  // What the record takes in a twig; zero if it cannot be lifted.
  // What it truly cost, counting the write-backs that it made necessary, but not of value pages.
  unsigned transfers = 0;
  unsigned arrears = 0;   // What pushes have cost beyond that.
  float value_pages = 0;  // What it has added to value pages, or would in a key leaf.
  float share_cut = 0;    // Of such values.
  std::uint16_t leaf_records = 0;
  Layout layout = Layout::small;
  bool writes = false;
  bool scans = false;
  bool ends_in_twig = false;
};

// What a plain B+tree would have paid for a request.
struct Booking {
  double plain = 0;
  unsigned weight = 1;  // It stands for so many requests, or for none.
};

struct Room {
  std::size_t frames = 0;  // Beyond those that the inner pages of a plain B+tree take.
  std::size_t plain_inner_pages = 0;
  std::size_t leaves = 0;      // Those of a plain B+tree.
  std::size_t key_frames = 0;  // Key leaves and the ledger come before any share.
  bool is_recycling = false;

  // A draft needs a few frames for its copies, whatever the share.
  static constexpr std::size_t least_leaf_frames = 6;
  std::size_t shared_frames() const { return frames - std::min(frames, key_frames); }
  std::size_t twig_frames(unsigned share) const {
    const std::size_t all = shared_frames();
    return std::min(all * share / whole_share, all - std::min(all, least_leaf_frames));
  }
};

}  // namespace belga::store
