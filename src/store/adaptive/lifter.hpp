// Moves records between twigs and leaves, and splits and joins twigs, within one draft.
//
// Invariants:
//  1. A lifted record lies in the twig that covers its key, and hides the leaf's record.
//  2. A clean one equals the leaf's record, so it may be dropped at any time.
//  3. A dirty one or a tombstone leaves only by going down, with all others of its leaf. If that
//     leaf is damaged they stay, and others make room.
//  4. The lifted records of one leaf fit in a page, so any twig can be split until it fits.
#pragma once

#include "store/tree/directory.hpp"
#include "store/tree/twig_editor.hpp"

namespace belga::store {

// The sweep that looks for twigs to join. It goes on from one draft to the next.
struct JoinSweep {
  std::string hand;
  std::uint32_t crowded_lifts = 0;
  std::uint32_t steps_without_join = 0;
};

class Lifter {
 public:
  // Twigs may split while there are fewer than `inner_page_limit` inner pages.
  Lifter(Draft& draft, const Directory& directory, std::uint32_t now, std::size_t inner_page_limit,
         JoinSweep& sweep);

  // What a record takes in a twig, or zero if it is too long to be worth lifting.
  static std::size_t lifted_bytes(const Pages& pages, std::string_view key,
                                  std::size_t value_bytes);

  // Copies a record up from its leaf, or renews its twig's base time if it is lifted already.
  void lift(std::string_view key);
  // Keeps a put or an erase in the twig, if there is room for it.
  bool place(const Item& record);
  // Forgets lifted records, dirty or not. The caller then changes the leaves.
  void drop(std::string_view key);
  void drop(const Range& range);
  // A bounded step towards the limit, if there are more inner pages than that.
  void shrink();

 private:
  enum class Placed { yes, no, after_push_down };
  struct Attempt {
    Placed placed;
    std::string dirty_victim = {};
    std::optional<int> victim_age = {};  // Set if the twig had to make room, or could not.
  };

  Attempt try_place(const Item& record);
  bool push_down(std::string_view key);
  void relieve(std::string_view key, int victim_age);
  bool join_at_hand(int least_age);
  std::string next_twig(const Branch& twig, std::string_view key) const;
  std::size_t inner_pages() const { return draft_.tree().count(PageKind::inner); }

  Draft& draft_;
  const Pages& pages_;
  const Directory& directory_;
  std::uint32_t now_;
  std::size_t inner_page_limit_;
  JoinSweep& sweep_;
};

}  // namespace belga::store
