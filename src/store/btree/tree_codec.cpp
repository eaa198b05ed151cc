#include "store/btree/tree_codec.hpp"

#include "store/btree/inner_page.hpp"

namespace belga::store {

void TreeCodec::copy(std::span<const std::byte> from, std::byte* to) const {
  if (kind_of(from.data()) != PageKind::inner) return PageChecksums::copy(from, to);
  std::memcpy(to, from.data(), page_layout::body);
  copy_inner_page(from.subspan(page_layout::body), to + page_layout::body);
}

void TreeCodec::verify(PageId page, std::span<const std::byte> bytes) const {
  PageChecksums::verify(page, bytes);
  const PageKind kind = kind_of(bytes.data());
  const std::span<const std::byte> body = bytes.subspan(page_layout::body);
  if ((is_leaf(kind) && !well_formed(body, NodeRole::leaf)) ||
      (kind == PageKind::run && !well_formed(body, NodeRole::lifted)) ||
      (kind == PageKind::inner && !well_formed_inner_page(body))) {
    throw_damaged(page, "its entries do not fit together");
  }
}

}  // namespace belga::store
