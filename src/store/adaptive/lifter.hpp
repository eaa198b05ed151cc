#pragma once

#include "store/adaptive/joiner.hpp"
#include "store/adaptive/scatterer.hpp"
#include "store/btree/heat.hpp"

namespace belga::store {

// What a record takes in a twig, or zero if its value is a long one.
std::size_t lifted_bytes(const Pages& pages, std::string_view key, std::size_t value_bytes);
// The filter of a leaf's keys, or nothing for a partial leaf, whose other keys are unknown.
std::string filter_of_leaf(const Pages& pages, Link leaf);

// Puts records and filters into twigs, and makes room for them. runs.hpp has the invariants.
class Lifter {
 public:
  Lifter(const TwigWork& work, RunPolicy& runs, JoinSweep& sweep)
      : work_(work), lowerer_(work, runs), sweep_(sweep) {}

  Lowerer& lowerer() { return lowerer_; }
  Joiner joiner() { return {work_, lowerer_, sweep_}; }
  Scatterer scatterer() { return {work_, lowerer_}; }

  // Lifts what would have spared a lookup its read: its record, or else its leaf's filter. If that
  // is lifted already, renews its heat.
  void lift(const Hint& hint);
  // Unless the filter is given, the key's leaf must be in the pool, or nothing is lifted.
  void lift_filter(std::string_view key, std::string bits = {});
  // Keeps a record or an erase in the twig, if room can be made for it.
  bool place(Item record, bool is_under_run, std::uint8_t first_heat = heat::at_base);

 private:
  // Adds an occupant to the twig, or declines.
  using Add = std::function<std::optional<Occupant>(TwigEditor&)>;

  bool place_if_room(const Item& record);
  bool admit(std::string_view key, bool must_admit, const Add& add);
  void renew(std::string_view key, Occupant occupant);

  TwigWork work_;
  Lowerer lowerer_;
  JoinSweep& sweep_;
};

}  // namespace belga::store
