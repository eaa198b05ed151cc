#include "harness/requests.hpp"

namespace belga::test {
namespace {

// What a key leaves of the limit, for the endings that make new and absent keys of it.
constexpr std::size_t ending_bytes = 9;

// Places among the size thresholds.
constexpr std::size_t short_kind = 1;
constexpr std::size_t medium_kind = 2;
constexpr std::size_t first_long_kind = 5;
constexpr std::size_t huge_kind = 9;

}  // namespace

Requests Requests::tame(std::uint64_t keys, std::uint64_t seed) {
  Requests requests(keys, seed);
  requests.mix_.sizes = {{1, 40000, 48}, {5, 2100, 48}, {14, 400, 48}, {380, 58, 40}};
  return requests;
}

Requests Requests::cold(std::uint64_t keys, std::uint64_t seed) {
  Requests requests(keys, seed);
  requests.mix_ = {.cold_odds = 1,
                   .absent_odds = 2,
                   .lookups_together = 2,
                   .sizes = {{1, 1500, 48}, {399, 58, 40}}};
  return requests;
}

// A record may be scattered from a twelfth of a page, and stays in its leaf up to half of one. A
// long value fills whole pages and then part of a value page, and past eight pages needs a list of
// them.
std::vector<Requests::Sizes> Requests::size_thresholds() const {
  const std::size_t body = page_bytes_ - store::page_layout::body;
  const std::size_t key_bytes = std::min(key(0).size(), body / 4);
  const auto around = [](std::size_t bytes) { return Sizes{1, bytes - 70, 140}; };
  return {{1, 0, 3},
          {1, 20, 80},
          {1, body / 16, body / 4},
          around(body / 3 - key_bytes),
          around(body / 2 - key_bytes),
          around(body / 2),
          around(body),
          around(body + body / 2),
          {1, 0, 3 * body},
          around(8 * body)};
}

Requests Requests::wild(std::size_t leaves, std::size_t page_bytes, std::uint64_t seed) {
  Requests requests(1, seed);
  Dice& dice = requests.dice_;
  requests.page_bytes_ = page_bytes;
  requests.quirks_ = dice();
  requests.mix_.hot_spacing = dice.pick({6, 12, 24});
  requests.prefixes_.resize(dice.pick({1, 1, 2, 5}));
  const std::size_t longest = max_key_bytes - ending_bytes - sizeof(std::uint64_t);
  const auto prefix_bytes = dice.pick<std::size_t>({0, 0, 20, 70, 70, 300, longest});
  for (std::string& prefix : requests.prefixes_) {
    prefix.assign(dice.one_in(4) ? dice.below(prefix_bytes + 1) : prefix_bytes,
                  dice.pick({'\0', 'h', 'p', '\x80', '\xff'}));
  }
  std::ranges::sort(requests.prefixes_);

  // A store has one or two main kinds of value, and a few of every other.
  std::vector<Sizes>& sizes = requests.usual_sizes_ = requests.size_thresholds();
  if (!dice.one_in(6)) sizes[short_kind].weight += 400;
  sizes[dice.one_in(2) ? dice.below(huge_kind) : first_long_kind + dice.below(4)].weight +=
      dice.pick({40, 120, 200});
  std::size_t weight = 0;
  std::size_t bytes = 0;
  std::size_t leaf_bytes = 0;
  for (std::size_t kind = 0; kind < sizes.size(); ++kind) {
    const std::size_t mean = sizes[kind].least_bytes + sizes[kind].spread_bytes / 2;
    weight += sizes[kind].weight;
    bytes += sizes[kind].weight * mean;
    leaf_bytes +=
        sizes[kind].weight * (16 + prefix_bytes / 8 + (kind < first_long_kind ? mean : 60));
  }
  const std::size_t keys = leaves * page_bytes * weight / std::max(leaf_bytes, bytes / 8);
  requests.keys_ = std::clamp<std::uint64_t>(keys, 40, 8000);
  requests.usual_bytes_ = requests.keys_ * bytes / weight;
  requests.mix_.sizes = sizes;
  return requests;
}

unsigned Requests::odds_of(Quirk quirk, std::initializer_list<unsigned> choices) {
  return (quirks_ >> static_cast<unsigned>(quirk) & 1) != 0 ? dice_.pick(choices) : 0;
}

void Requests::turn_to_other_keys() {
  if (dice_.one_in(odds_of(Quirk::tables, {4}))) mix_.table = dice_.pick({"", "a", "b"});
  mix_.hot_offset = dice_.below(mix_.hot_spacing);
}

void Requests::begin_phase(std::size_t stored_bytes) {
  const bool is_swollen = stored_bytes > 2 * usual_bytes_;
  mix_.cold_odds = odds_of(Quirk::cold_keys, {0, 8, 1, 1});
  mix_.ascends = dice_.one_in(odds_of(Quirk::ascents, {5}));
  mix_.outlier_odds = odds_of(Quirk::outliers, {0, 100, 8});
  mix_.absent_odds = odds_of(Quirk::absent_keys, {0, 10, 2});
  mix_.new_key_odds = odds_of(Quirk::new_keys, {0, 6, 6, 1});
  mix_.erase_odds = is_swollen ? 2 : odds_of(Quirk::erases, {0, 8, 8, 8, 2, 1});
  mix_.batch_odds = dice_.pick({0, 0, 4, 4, 1});
  mix_.most_batched = dice_.pick({3, 11, 60});
  mix_.most_in_a_range = dice_.one_in(odds_of(Quirk::erases, {3})) ? keys_ : 60;
  mix_.sizes = usual_sizes_;
  // Records grow and shrink, most often among the sizes that can be lifted.
  if (!is_swollen && !dice_.one_in(4))
    mix_.sizes[dice_.one_in(2) ? dice_.below(huge_kind) : medium_kind].weight += 4000;
}

void Requests::begin_hot_phase() {
  begin_phase(0);
  mix_.cold_odds = 0;
  mix_.sizes = usual_sizes_;
  mix_.sizes[medium_kind].weight += 4000;
}

std::string Requests::key(std::uint64_t number) const {
  return prefixes_[std::min(number, keys_ - 1) * prefixes_.size() / keys_] + number_key(number);
}

// It leaves the prefix of its neighbours at any point, or is as long as a key can be.
std::string Requests::outlier(std::string key) {
  if (dice_.one_in(6)) return key.append(max_key_bytes - ending_bytes - key.size(), 'z');
  key.resize(dice_.one_in(2) ? 0 : dice_.below(key.size()));
  return dice_.one_in(4) ? key : key + dice_.pick({'\0', 'a', 'q', '\xff'});
}

std::string Requests::key() {
  std::uint64_t number = mix_.ascends ? ++last_number_ % keys_ : dice_.below(keys_);
  if (!mix_.ascends && !dice_.one_in(mix_.cold_odds))
    number = number - number % mix_.hot_spacing + mix_.hot_offset;
  return dice_.one_in(mix_.outlier_odds) ? outlier(key(number)) : key(number);
}

std::string Requests::key_to_write() {
  std::string chosen = key();
  if (!dice_.one_in(mix_.new_key_odds)) return chosen;
  return chosen + number_key(dice_.below(4)) + (is_wild() ? "+" : "");
}

// Any stretch of a value tells it from every other, unless it is one that ends in zeros.
std::string Requests::value(const Sizes& sizes) {
  std::string value(sizes.least_bytes + dice_.below(sizes.spread_bytes), '\0');
  const std::size_t filled = is_wild() && dice_.one_in(20) ? value.size() / 8 : value.size();
  const std::uint64_t step = dice_.one_in(8) ? dice_() : 0;  // Most values can be compressed.
  std::uint64_t word = dice_();
  for (std::size_t at = 0; at < filled; at += sizeof word) {
    word += at % 256 == 0 ? 1 : step;
    std::memcpy(&value[at], &word, std::min(sizeof word, filled - at));
  }
  return value;
}

Range Requests::range() {
  const std::uint64_t first = dice_.below(keys_);
  Range range{key(first), key(first + dice_.below(mix_.most_in_a_range))};
  if (dice_.one_in(mix_.outlier_odds)) range.from = outlier(range.from);
  if (dice_.one_in(mix_.outlier_odds)) range.to.reset();
  return range;
}

Contents Requests::all_records() {
  Contents records;
  for (std::uint64_t n = 0; n < keys_; ++n) {
    records[key(n)] = is_wild()      ? value(dice_.weigh(usual_sizes_))
                      : n % 200 == 1 ? value()
                                     : number_key(n) + std::string(100, 'v');
  }
  return records;
}

}  // namespace belga::test
