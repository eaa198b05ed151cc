#pragma once

#include "store/adaptive/run_policy.hpp"
#include "store/adaptive/twig_work.hpp"

namespace belga::store {

// Sends dirty records down from twigs, in the way that the RunPolicy chooses.
class Lowerer {
 public:
  Lowerer(const TwigWork& work, RunPolicy& policy) : work_(work), policy_(policy) {}

  // Makes the dirty record at this key clean, or others in its twig. False if damage is in the way.
  bool write_down(std::string_view key, RunPolicy::Occasion occasion);
  // Pushes down the runs over a key, if it has any, as far as damage allows.
  void push_runs(std::string_view key);
  // The same, because the twig has to be split there.
  void push_to_split(std::string_view key);
  // Pushes down every write that waits in the key's twig.
  void push_all(std::string_view key);
  // Pushes down the writes around the key if many of them are erases.
  void push_tombstones(std::string_view key);
  // For a read-only store, before its first change to the key's twig.
  void set_writes_aside(std::string_view key);

  // These two clear the way for a write to the leaves: no lifted record or run hides it afterwards.
  void clear(std::string_view key);
  void clear_twig(std::string_view key, const Range& range);  // The twig is the key's.
  // Erases a record that nothing below the twig has.
  void drop_lifted(std::string_view key);

  // The runs that it has written.
  unsigned spills() const { return spills_; }

 private:
  Pushed push(TwigEditor& editor, Stretch children, const InnerLevels::Trim& trim = trim_copies);
  std::vector<std::string> fetch_companions(const Branch& twig, std::size_t child);
  bool clear_runs(TwigEditor& editor, std::string_view key, const Range& range);

  TwigWork work_;
  RunPolicy& policy_;
  unsigned spills_ = 0;
};

}  // namespace belga::store
