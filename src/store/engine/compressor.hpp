#pragma once

#include <list>

#include "store/engine/catalog.hpp"

namespace belga::store {

// The writer's side of compression: it packs values, and trains a table's dictionaries as the table
// grows. There are two, an early one and a final one.
//
// A dictionary joins the draft in hand without being logged. The log has values as they were given,
// so a replay packs them with whichever dictionaries it finds.
class Compressor {
 public:
  // Applies a batch to the draft.
  using Apply = std::function<void(Draft&, std::string_view)>;

  Compressor(Tree& tree, const KeySpace& keys, Catalog& catalog, Apply apply)
      : tree_(tree), keys_(keys), catalog_(catalog), apply_(std::move(apply)) {}

  // For a compressed table. The result lasts until the next call.
  std::string_view pack(Draft& draft, TableId table, std::string_view value, bool may_train);

  // For a table whose values are all about to be packed again.
  Dictionaries train_anew(const Version& version, TableId table) const;

 private:
  struct Active {
    TableId table;
    std::uint32_t epoch;
    std::shared_ptr<const Unpacker> unpacker;
    Packer packer;
    std::size_t bytes_until_review = 0;
  };

  std::uint64_t stored_bytes(const Version& version, TableId table) const;
  Sample sample_of(const Version& version, TableId table, std::uint64_t table_bytes) const;
  Active& active(const Version& version, TableId table);
  void train_if_due(Draft& draft, TableId table, Dictionaries dictionaries);

  Tree& tree_;
  const KeySpace& keys_;
  Catalog& catalog_;
  Apply apply_;
  std::list<Active> active_;  // The latest first.
};

}  // namespace belga::store
