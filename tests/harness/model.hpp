// What a store must hold, as a std::map.
#pragma once

#include "harness/store_support.hpp"
#include "storage/checksum.hpp"

namespace belga::test {

// Stands for a set of records: the sum of their hashes.
using Digest = std::uint64_t;

inline Digest digest_of(std::string_view key, std::string_view value) {
  return storage::checksum(storage::bytes_of(value), storage::checksum(storage::bytes_of(key), 0));
}

// A record of a table, or without a key the table itself, whose value is empty.
struct Place {
  std::string table;
  std::optional<std::string> key;

  // NOLINTNEXTLINE(modernize-use-nullptr): Clang 14 finds a zero in the generated comparison.
  auto operator<=>(const Place&) const = default;
};

Digest digest_of(Cursor cursor, const std::string& table = "");
// Any table, in the same state of the store as `any` is.
Reader table_of(const Reader& any, const std::string& name);
// Of a Db, a Snapshot or a Transaction.
Digest digest_of_tables(const Reader& store);

// The net effect of a write: each place's new value, or nothing where it is erased.
using Effect = std::map<Place, std::optional<std::string>>;

// Copies share their map until one of them changes.
class Model {
 public:
  Digest digest() const { return digest_; }
  Digest digest_after(const Effect& effect) const;
  std::size_t places() const { return values_->size(); }
  std::size_t value_bytes() const { return value_bytes_; }

  std::optional<std::string> get(const Place& place) const;
  bool has_table(const std::string& name) const { return name.empty() || get({name, {}}); }
  std::vector<std::string> keys(const std::string& table, const Range& range) const;
  std::optional<std::string> first_key(const std::string& table, const Range& range) const;
  std::optional<std::string> last_key(const std::string& table, const Range& range) const;
  Contents contents() const;  // Of the default table.

  void apply(const Effect& effect);

 private:
  using Values = std::map<Place, std::shared_ptr<const std::string>>;
  std::pair<Values::const_iterator, Values::const_iterator> bounds(const std::string& table,
                                                                   const Range& range) const;

  std::shared_ptr<Values> values_ = std::make_shared<Values>();
  Digest digest_ = 0;
  std::size_t value_bytes_ = 0;
};

// Adds to an effect on `model` the erasing of a range.
void add_erase(Effect& effect, const Model& model, const std::string& table, const Range& range);

}  // namespace belga::test
