// Greedy Future, the offline tree of Lucas and Munro. After a search it rearranges the search path
// alone, so that what will be needed first is highest.

#include <algorithm>
#include <utility>

#include "trees/binary.hpp"
#include "trees/bst_algorithm.hpp"
#include "trees/vine.hpp"

namespace belga::trees {
namespace {

constexpr Key max_greedy_keys = 1 << 24;

// When the next search in a range of keys will be. It takes 8 bytes a key and 4 a search.
class Future {
 public:
  using Time = std::uint32_t;
  static constexpr Time never = UINT32_MAX;

  Future(std::span<const Key> searches, Key keys)
      : searches_(searches),
        repeat_(searches.size()),
        leaves_(keys + 2),
        soonest_(2 * leaves_, never) {
    for (Time time = searches.size(); time-- > 0;) {
      repeat_[time] = std::exchange(soonest_[leaves_ + searches[time]], time);
    }
    for (std::size_t at = leaves_ - 1; at > 0; --at) refresh(at);
  }

  void pass(Key key) {
    if (now_ == searches_.size() || searches_[now_] != key) {
      throw Error(ErrorCode::invalid_argument,
                  "greedy is offline, and this search is not the next one of its future");
    }
    soonest_[leaves_ + key] = repeat_[now_++];
    for (std::size_t at = (leaves_ + key) / 2; at > 0; at /= 2) refresh(at);
  }

  Time soonest(std::size_t first, std::size_t end) const {
    Time time = never;
    for (first += leaves_, end += leaves_; first < end; first /= 2, end /= 2) {
      if (first % 2 == 1) time = std::min(time, soonest_[first++]);
      if (end % 2 == 1) time = std::min(time, soonest_[--end]);
    }
    return time;
  }

 private:
  void refresh(std::size_t at) { soonest_[at] = std::min(soonest_[2 * at], soonest_[2 * at + 1]); }

  std::span<const Key> searches_;
  std::vector<Time> repeat_;  // The next search for the same key.
  std::size_t leaves_;
  std::vector<Time> soonest_;  // A segment tree over the keys 0..N + 1.
  Time now_ = 0;
};

class Greedy : public FromBalanced<> {
 public:
  explicit Greedy(const Setup& setup) : keys_(setup.keys), future_(setup.future, setup.keys) {}

  template <typename Machine>
  bool search(Machine& machine, Key key) {
    future_.pass(key);
    path_.clear();
    if (!machine.start()) return false;
    const auto note_and_locate = [&](const Schema::Node& node) {
      path_.push_back({node.entries[0].key, path_.size()});
      return node.locate(key);
    };
    const bool found = descend(machine, note_and_locate).found;
    set_times_needed();
    const std::size_t top = first_level_out_of_order();
    if (top == path_.size()) return found;
    std::erase_if(path_, [top](const PathKey& on_path) { return on_path.level < top; });
    climb_to_level(machine, top);
    straighten_path(machine, key, path_.size() - 1);
    make_heap_of_vine(machine);
    return found;
  }

 private:
  struct PathKey {
    Key key;
    std::size_t level;
    Future::Time needed = 0;
  };

  // A key of the path is next needed by the first search between its two neighbours on the path.
  void set_times_needed() {
    std::sort(path_.begin(), path_.end(),
              [](const PathKey& a, const PathKey& b) { return a.key < b.key; });
    for (std::size_t i = 0; i < path_.size(); ++i) {
      path_[i].needed = future_.soonest(i > 0 ? path_[i - 1].key + 1 : 0,
                                        i + 1 < path_.size() ? path_[i + 1].key : keys_ + 2);
    }
  }

  // The first key that is needed later than one below it. Those above can stay as they are.
  std::size_t first_level_out_of_order() const {
    std::vector<Future::Time> needed(path_.size());
    for (const PathKey& on_path : path_) needed[on_path.level] = on_path.needed;
    std::size_t first = needed.size();
    Future::Time soonest_below = Future::never;
    for (std::size_t level = needed.size(); level-- > 0;) {
      if (needed[level] > soonest_below) first = level;
      soonest_below = std::min(soonest_below, needed[level]);
    }
    return first;
  }

  // Each key of the vine in turn rises past those that are needed later, which then stay behind.
  template <typename Machine>
  void make_heap_of_vine(Machine& machine) const {
    std::vector<Future::Time> above;
    for (const PathKey& on_path : path_) {
      if (!above.empty()) down_rightmost(machine);
      for (; !above.empty() && above.back() > on_path.needed; above.pop_back()) {
        rotate_up(machine);
      }
      above.push_back(on_path.needed);
    }
  }

  Key keys_;
  Future future_;
  std::vector<PathKey> path_;  // Work space.
};

}  // namespace

TreeKind greedy_kind() {
  return plain_bst_kind<Greedy>(
      {.name = "greedy",
       .summary = "Greedy Future, offline, for up to 2^24 keys and 2^24 searches",
       .max_keys = max_greedy_keys,
       .offline = true});
}

TreeKind greedy_blocked_kind() {
  return blocked_bst_kind<Greedy>({.name = "greedy-blocked",
                                   .summary = "greedy, run as a B-tree",
                                   .max_keys = max_greedy_keys,
                                   .offline = true});
}

}  // namespace belga::trees
