#pragma once

#include "store/tree/directory.hpp"
#include "store/tree/reference.hpp"

namespace belga::store {

// Compares the references that a check meets with the value pages and the ledger. It needs two
// bytes for each page of the file.
class ValuePageAudit {
 public:
  ValuePageAudit(const Pages& pages, DirectoryVisitor& visitor)
      : pages_(pages), visitor_(visitor) {}

  // Throws unless the piece's page has it for this key.
  void add(std::string_view key, const Piece& piece);
  // Reports the ledger's pages. If all leaves were read, it must agree with what was added.
  void check_ledger(const ValuePagesState& state, bool has_every_piece);

 private:
  const Pages& pages_;
  DirectoryVisitor& visitor_;
  std::vector<std::uint16_t> live_bytes_;  // By page.
  Arena arena_;
};

}  // namespace belga::store
