#include "trees/separators/separator.hpp"

namespace belga::trees::separators {

Separator::Separator(std::string_view text, model::Placement& tails)
    : code_(std::min<std::size_t>(text.size(), SeparatorView::long_code)) {
  const std::size_t head_bytes = view().head().size();
  std::copy_n(storage::bytes_of(text).begin(), head_bytes, bytes_.begin());
  if (!view().is_long()) return;
  text.remove_prefix(head_bytes);
  const model::Record tail = tails.create(text.size(), {});
  std::memcpy(tail.bytes.data(), text.data(), text.size());
  storage::save<storage::PageId>(&bytes_[SeparatorView::tail_page_at], tail.id.page);
  storage::save<std::uint16_t>(&bytes_[SeparatorView::tail_slot_at], tail.id.slot);
}

}  // namespace belga::trees::separators
