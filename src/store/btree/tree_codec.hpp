#pragma once

#include "store/file/page_checksums.hpp"

namespace belga::store {

// Also checks the layout of nodes, once as they are read, so that the code that searches them
// needs no bounds checks.
class TreeCodec final : public PageChecksums {
 public:
  using PageChecksums::PageChecksums;

  void copy(std::span<const std::byte> from, std::byte* to) const override;
  void verify(PageId page, std::span<const std::byte> bytes) const override;
};

}  // namespace belga::store
