#include "store/upkeep/compressor.hpp"

#include "store/read/measures.hpp"
#include "store/tree/overflow.hpp"

namespace belga::store {
namespace {

constexpr std::array<std::uint64_t, most_dictionaries> bytes_to_train_at = {std::uint64_t{64} << 10,
                                                                            std::uint64_t{2} << 20};
constexpr std::size_t bytes_between_reviews = std::size_t{16} << 10;

constexpr double usual_shrinking = 3;

std::size_t dictionaries_for(std::uint64_t stored_bytes) {
  return std::ranges::upper_bound(bytes_to_train_at, stored_bytes) - bytes_to_train_at.begin();
}

}  // namespace

std::uint64_t Compressor::stored_bytes(const Version& version, TableId table) const {
  return estimate_bytes(tree_, version.root, keys_.stored(table, Range{}));
}

Dictionaries Compressor::train_anew(const Version& version, TableId table) const {
  const bool is_packed = catalog_.unpacker(version, table) != nullptr;
  const std::uint64_t bytes = stored_bytes(version, table);
  Dictionaries dictionaries(dictionaries_for(bytes / (is_packed ? 1 : usual_shrinking)));
  if (!dictionaries.empty()) dictionaries.back() = sample_of(version, table, bytes).train();
  return dictionaries;
}

// It is null unless the table is compressed.
Compressor::Active* Compressor::active(const Version& version, TableId table) {
  Active* const known = packers_.find(table);
  if (known != nullptr && known->epoch == version.catalog_epoch) return known;
  const std::shared_ptr<const Unpacker> unpacker = catalog_.unpacker(version, table);
  if (!unpacker) return nullptr;
  if (known != nullptr && known->unpacker.lock() == unpacker) {
    known->epoch = version.catalog_epoch;
    return known;
  }
  if (!context_) context_ = std::make_shared<PackingContext>();
  Packer packer(unpacker->dictionaries(), context_);
  const std::size_t bytes = packer.memory_bytes();
  return &packers_.put(
      table, {version.catalog_epoch, unpacker, unpacker->dictionaries().size(), std::move(packer)},
      bytes);
}

std::string_view Compressor::pack(const Version& version, TableId table, std::string_view value) {
  Active* const now = version.catalogued.any_was_compressed ? active(version, table) : nullptr;
  if (now == nullptr) return value;
  const std::string_view packed = now->packer.pack(value);
  if (now->dictionaries == most_dictionaries) return packed;
  std::size_t& left = bytes_until_review_[table];
  if (left <= packed.size() && std::ranges::count(to_review_, table) == 0)
    to_review_.push_back(table);
  left = left <= packed.size() ? bytes_between_reviews : left - packed.size();
  return packed;
}

// Damage in the table must not hold up the writes to it.
std::optional<Compressor::Training> Compressor::review(const Version& version) {
  const TableId table = to_review_.back();
  to_review_.pop_back();
  std::optional<Training> training;
  damage_in([&] {
    const std::shared_ptr<const Unpacker> unpacker = catalog_.unpacker(version, table);
    if (!unpacker) return void(bytes_until_review_.erase(table));
    const std::uint64_t bytes = stored_bytes(version, table);
    const std::size_t wanted = dictionaries_for(bytes);
    if (wanted > unpacker->dictionaries().size())
      training = {table, unpacker->dictionaries(), wanted, sample_of(version, table, bytes)};
  });
  return training;
}

std::string Compressor::batch_for(const Version& version, const Training& training,
                                  std::string dictionary) const {
  const std::shared_ptr<const Unpacker> unpacker = catalog_.unpacker(version, training.table);
  if (!unpacker || unpacker->dictionaries() != training.before) return {};
  Dictionaries dictionaries = training.before;
  dictionaries.resize(training.wanted - 1);
  dictionaries.push_back(std::move(dictionary));
  return Catalog::compression(training.table, dictionaries);
}

// Whole leaves at even distances, unpacked.
Sample Compressor::sample_of(const Version& version, TableId table,
                             std::uint64_t table_bytes) const {
  const Range range = keys_.stored(table, Range{});
  const std::shared_ptr<const Unpacker> unpacker = catalog_.unpacker(version, table);
  const double bytes = table_bytes * (unpacker ? usual_shrinking : 1);
  const double share = std::min(Sample::enough_bytes / std::max(bytes, 1.0), 1.0);
  Sample sample;
  double owed = 1;
  Arena arena;
  Gap gap;
  std::string long_value;
  std::string value;
  for (std::string from = range.from; !sample.is_full() && (!range.to || from < *range.to);
       from = gap.high) {
    arena.reset();
    tree_.directory().locate(tree_.pages(), version.root, {from}, gap);
    if (!gap.holds(from)) gap.throw_misplaced();
    if ((owed += share) >= 1) {
      owed -= 1;
      for (const Item& item : records_in(tree_, gap, range, arena)) {
        const std::string_view stored = value_of(tree_.pages(), item, long_value);
        if (unpacker) unpacker->unpack(stored, value);
        sample.add(unpacker ? value : stored);
      }
    }
    if (gap.high.empty()) break;
  }
  return sample;
}

}  // namespace belga::store
