#include "store/btree/twig_put.hpp"

#include "store/btree/heat.hpp"
#include "store/tree/leaf_put.hpp"

namespace belga::store {

std::optional<TwigPut> TwigPut::plan(const InnerPage& twig, std::size_t child, const Item& record,
                                     std::uint32_t now, std::size_t body_bytes) {
  if (!twig.has_lifted()) return std::nullopt;
  const Node lifted = twig.lifted();
  const std::uint32_t ticks = now - lifted.header().link;
  if (ticks > UINT8_MAX - heat::at_base - heat::most_reward) return std::nullopt;
  TwigPut put(child, record, lifted.search(record.key));
  put.record_.heat += ticks;
  std::size_t freed_bytes = 0;
  if (put.at_.exact) {
    const Cell old = lifted.cell(put.at_.index);
    freed_bytes = stored_entry_bytes(old);
    put.growth_ = growth_by(old.tag, record.tag);
    put.record_.heat = heat::after_use(load_heat(twig.heats()[put.at_.index]), ticks);
  }
  const std::size_t others_bytes =
      twig.size_bytes() - lifted.size_bytes() + (put.at_.exact ? 0 : 1);
  if (!NodeEditor::has_room(lifted, body_bytes - others_bytes, record, freed_bytes))
    return std::nullopt;
  put.added_bytes_ = static_cast<std::ptrdiff_t>(entry_bytes(record, lifted.prefix().size())) -
                     static_cast<std::ptrdiff_t>(freed_bytes);
  return put;
}

void TwigPut::apply(std::span<std::byte> body) const noexcept {
  const InnerPage twig(body.data());
  if (is_dirty(record_.tag)) set_child(body.data(), child_, recounted(twig.child(child_), growth_));
  const std::span<std::uint8_t> heats = twig.heats();
  std::uint8_t* const moved = heats.data() + added_bytes_;
  NodeEditor editor(body.subspan(twig.lifted_offset()));
  if (at_.exact && added_bytes_ == 0) {
    editor.set_payload(at_.index, record_.payload);
    editor.set_tag(at_.index, record_.tag);
  } else {
    // The heats follow the node, so they move while it is without the record.
    if (at_.exact) editor.remove(at_.index);
    std::memmove(moved, heats.data(), heats.size());
    if (!at_.exact)
      std::memmove(moved + at_.index + 1, moved + at_.index, heats.size() - at_.index);
    editor.insert(at_.index, record_);
  }
  moved[at_.index] = record_.heat;
}

}  // namespace belga::store
