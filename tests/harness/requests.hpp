// The keys, values and ranges that a workload asks for.
#pragma once

#include "harness/dice.hpp"
#include "harness/store_support.hpp"

namespace belga::test {

class Requests {
 public:
  // Values of `least_bytes`, and up to `spread_bytes` more.
  struct Sizes {
    unsigned weight;
    std::size_t least_bytes;
    std::size_t spread_bytes;
  };

  // What the requests of one phase are like. Odds are "one in so many", and zero is never.
  struct Mix {
    std::string table = {};
    std::uint64_t hot_spacing = 23;
    std::uint64_t hot_offset = 0;
    unsigned cold_odds = 8;
    bool ascends = false;
    unsigned outlier_odds = 0;
    unsigned absent_odds = 0;
    unsigned new_key_odds = 6;
    unsigned erase_odds = 8;
    unsigned batch_odds = 4;
    unsigned most_batched = 11;
    unsigned lookups_together = 12;
    std::uint64_t most_in_a_range = 60;
    std::vector<Sizes> sizes;
  };

  // Short number keys, of which some scattered ones are hot, and mostly short values.
  static Requests tame(std::uint64_t keys, std::uint64_t seed);
  // The same, but no key is hot, many are absent, and no value is long.
  static Requests cold(std::uint64_t keys, std::uint64_t seed);
  // Keys with long shared prefixes and sudden outliers, and values around every size at which the
  // store changes how it keeps them. The records fill up to about this many leaves.
  static Requests wild(std::size_t leaves, std::size_t page_bytes, std::uint64_t seed);

  Dice& dice() { return dice_; }
  std::uint64_t keys() const { return keys_; }
  const Mix& mix() const { return mix_; }
  bool is_wild() const { return page_bytes_ != 0; }
  // These five are for wild ones. A store of all the keys has about this much in its values.
  std::size_t usual_bytes() const { return usual_bytes_; }
  void turn_to_other_keys();
  void use_named_tables() { quirks_ |= 1U << static_cast<unsigned>(Quirk::tables); }
  // Changes the rest of the mix. A store that has grown far beyond that is made to shrink.
  void begin_phase(std::size_t stored_bytes);
  // The same, but it keeps to the hot keys, and most values are of a size that can be lifted.
  void begin_hot_phase();

  std::string key(std::uint64_t number) const;
  std::string key();
  std::string key_to_read() { return dice_.one_in(mix_.absent_odds) ? key() + "?" : key(); }
  std::string key_to_write();
  std::string value() { return value(dice_.weigh(mix_.sizes)); }
  Range range();
  Contents all_records();

 private:
  // A store meets about half of these. One that met them all would seldom get far in any direction.
  enum class Quirk { tables, cold_keys, ascents, outliers, absent_keys, new_keys, erases };

  Requests(std::uint64_t keys, std::uint64_t seed) : dice_(seed), keys_(keys) {}
  unsigned odds_of(Quirk quirk, std::initializer_list<unsigned> choices);
  std::string value(const Sizes& sizes);
  std::string outlier(std::string key);
  std::vector<Sizes> size_thresholds() const;

  Dice dice_;
  std::uint64_t keys_;
  std::size_t page_bytes_ = 0;
  std::uint64_t quirks_ = 0;                  // A bit for each.
  std::vector<std::string> prefixes_ = {""};  // Each is for an equal part of the keys, in order.
  std::vector<Sizes> usual_sizes_;
  std::size_t usual_bytes_ = 0;
  Mix mix_;
  std::uint64_t last_number_ = 0;
};

}  // namespace belga::test
