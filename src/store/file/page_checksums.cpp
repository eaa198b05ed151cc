#include "store/file/page_checksums.hpp"

#include "storage/checksum.hpp"

namespace belga::store {

std::uint64_t PageChecksums::checksum(PageId page, std::span<const std::byte> bytes) const {
  return storage::checksum_of_page(bytes.subspan(page_layout::stamp), store_id_ + number(page));
}

void PageChecksums::seal(PageId page, std::span<std::byte> bytes) const {
  save<std::uint64_t>(bytes.data() + page_layout::checksum, checksum(page, bytes));
}

void PageChecksums::copy(std::span<const std::byte> from, std::byte* to) const {
  std::memcpy(to, from.data(), from.size());
}

void PageChecksums::verify(PageId page, std::span<const std::byte> bytes) const {
  if (load<std::uint64_t>(bytes.data() + page_layout::checksum) != checksum(page, bytes)) {
    throw_damaged(page, "its checksum does not match");
  }
}

}  // namespace belga::store
