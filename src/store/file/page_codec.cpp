#include "store/file/page_codec.hpp"

#include "storage/checksum.hpp"
#include "store/tree/inner_page.hpp"

namespace belga::store {

std::uint64_t PageChecksums::checksum(PageId page, std::span<const std::byte> bytes) const {
  return storage::checksum(bytes.subspan(page_layout::stamp), store_id_ + number(page));
}

void PageChecksums::seal(PageId page, std::span<std::byte> bytes) const {
  save<std::uint64_t>(bytes.data() + page_layout::checksum, checksum(page, bytes));
}

void PageChecksums::copy(std::span<const std::byte> from, std::byte* to) const {
  if (kind_of(from.data()) != PageKind::inner) {
    std::memcpy(to, from.data(), from.size());
    return;
  }
  std::memcpy(to, from.data(), page_layout::body);
  copy_inner_page(from.subspan(page_layout::body), to + page_layout::body);
}

void PageChecksums::verify(PageId page, std::span<const std::byte> bytes) const {
  if (load<std::uint64_t>(bytes.data() + page_layout::checksum) != checksum(page, bytes)) {
    throw_damaged(page, "its checksum does not match");
  }
  const PageKind kind = kind_of(bytes.data());
  const std::span<const std::byte> body = bytes.subspan(page_layout::body);
  if ((kind == PageKind::leaf && !well_formed(body, NodeRole::leaf)) ||
      (kind == PageKind::inner && !well_formed_inner_page(body))) {
    throw_damaged(page, "its entries do not fit together");
  }
}

}  // namespace belga::store
