#pragma once

#include <map>

#include "store/read/catalog.hpp"

namespace belga::store {

// Packs values on their way into the tree, and says when a table has grown enough for its next
// dictionary. A table gets two, an early one and a final one.
//
// A dictionary joins the tree without being logged. The log and the buffers have values as they
// were given, so each is packed with whichever dictionaries the tree has when it gets there.
class Compressor {
 public:
  // A sample of a table, from which its next dictionary can be trained without the store.
  struct Training {
    TableId table;
    Dictionaries before;
    std::size_t wanted;  // How many the table will have.
    Sample sample;
  };

  // It keeps packers at hand up to `packer_bytes`.
  Compressor(Tree& tree, const KeySpace& keys, Catalog& catalog, std::size_t packer_bytes)
      : tree_(tree), keys_(keys), catalog_(catalog), packers_(packer_bytes) {}

  // The value itself, unless its table is compressed. The result lasts until the next call.
  std::string_view pack(const Version& version, TableId table, std::string_view value);
  std::size_t packer_bytes() const { return packers_.bytes(); }

  bool wants_review() const { return !to_review_.empty(); }
  // Looks at one table that has been written to.
  std::optional<Training> review(const Version& version);
  // The batch that adds the trained dictionary, or nothing if the table has changed meanwhile.
  std::string batch_for(const Version& version, const Training& training,
                        std::string dictionary) const;
  // For a table whose values are all about to be packed again.
  Dictionaries train_anew(const Version& version, TableId table) const;

 private:
  struct Active {
    std::uint32_t epoch;
    std::weak_ptr<const Unpacker> unpacker;
    std::size_t dictionaries;
    Packer packer;
  };

  Active* active(const Version& version, TableId table);
  std::uint64_t stored_bytes(const Version& version, TableId table) const;
  Sample sample_of(const Version& version, TableId table, std::uint64_t table_bytes) const;

  Tree& tree_;
  const KeySpace& keys_;
  Catalog& catalog_;
  std::shared_ptr<PackingContext> context_;
  RecentlyUsed<Active> packers_;
  std::map<TableId, std::size_t> bytes_until_review_;
  std::vector<TableId> to_review_;
};

}  // namespace belga::store
