#pragma once

#include "store/file/page.hpp"

namespace belga::store {

// A page's checksum also covers its place and its store.
class PageChecksums : public storage::PageCodec {
 public:
  explicit PageChecksums(std::uint64_t store_id) : store_id_(store_id) {}

  void seal(PageId page, std::span<std::byte> bytes) const override;
  void copy(std::span<const std::byte> from, std::byte* to) const override;
  void verify(PageId page, std::span<const std::byte> bytes) const override;

 private:
  std::uint64_t checksum(PageId page, std::span<const std::byte> bytes) const;
  std::uint64_t store_id_;
};

}  // namespace belga::store
