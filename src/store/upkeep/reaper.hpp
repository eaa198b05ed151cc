// Erases expired records from the tree, which no reader can tell. It makes a pass over the expiring
// tables in key order once a tenth of their bytes has expired. What it knows is kept in the
// catalog, so that the next writer goes on from there.
//
// Calls need the data file's lock, and the drainer between two rounds.
#pragma once

#include "store/read/meters.hpp"
#include "store/upkeep/applier.hpp"

namespace belga::store {

class Reaper {
 public:
  Reaper(DataFile& file, const Tree& tree, const KeySpace& keys, const Catalog& catalog,
         Applier& applier, const Timekeeper& time, Meters& meters)
      : file_(file),
        tree_(tree),
        keys_(keys),
        catalog_(catalog),
        applier_(applier),
        time_(time),
        meters_(meters) {}

  // Returns false if there is nothing to do now.
  bool step() noexcept;
  // Whether puts have come since the last step that a pass would not keep up with.
  bool is_behind() const { return matched_bytes_ < applier_.expiring_bytes(); }
  // Has the next step begin a pass, however little has expired.
  void make_due() { is_forced_ = true; }
  // How long it is until a step may have work. It is nothing if that takes further puts.
  std::optional<std::chrono::milliseconds> time_to_next_step() const;
  // For a writer that is leaving.
  void save() noexcept;

 private:
  bool has_tables() const { return file_.tree().catalogued.any_was_expiring; }
  std::string first_key() const { return keys_.prefix(first_expiring_table); }
  void load();
  void store();
  bool try_step();
  void pass_on(std::string& from, Time horizon);
  void pack(std::string from, const std::string& end);
  std::uint64_t survey(const Gap& gap, std::string_view from, Time horizon, Arena& arena,
                       std::vector<Write>& erases);

  DataFile& file_;
  const Tree& tree_;
  const KeySpace& keys_;
  const Catalog& catalog_;
  Applier& applier_;
  const Timekeeper& time_;
  Meters& meters_;
  std::optional<std::string> stored_;  // As the catalog has it, once that was read.
  std::optional<std::string> from_;    // It is set during a pass.
  std::uint64_t matched_bytes_ = 0;
  Time paused_until_ = INT64_MIN;
  bool is_forced_ = false;
};

}  // namespace belga::store
