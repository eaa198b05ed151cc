#include "store/btree/twig_put.hpp"

#include "store/btree/heat.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {

std::optional<TwigPut> TwigPut::plan(const InnerPage& twig, std::size_t child, const Item& record,
                                     std::uint32_t now, std::size_t body_bytes) {
  if (!twig.has_lifted() || record.tag == Tag::tombstone) return std::nullopt;
  const Node lifted = twig.lifted();
  const std::uint32_t ticks = now - lifted.header().link;
  if (ticks > UINT8_MAX - heat::at_base - heat::most_reward) return std::nullopt;
  TwigPut put(child, record, lifted.search(record.key));
  if (put.at_.exact) {
    const Cell old = lifted.cell(put.at_.index);
    if (old.tag == Tag::tombstone || old.payload.size() != record.payload.size())
      return std::nullopt;
    put.record_.heat = heat::after_use(load_heat(twig.heats()[put.at_.index]), ticks);
    return put;
  }
  const std::size_t others_bytes = twig.size_bytes() - lifted.size_bytes() + 1;
  if (!NodeEditor::has_room(lifted, body_bytes - others_bytes, record)) return std::nullopt;
  put.added_bytes_ = entry_bytes(record, lifted.prefix().size());
  put.record_.heat = heat::at_base + ticks;
  return put;
}

void TwigPut::apply(std::span<std::byte> body) const noexcept {
  const InnerPage twig(body.data());
  const std::span<std::uint8_t> heats = twig.heats();
  NodeEditor editor(body.subspan(twig.lifted_offset()));
  if (at_.exact) {
    editor.set_payload(at_.index, record_.payload);
    editor.set_tag(at_.index, record_.tag);
    heats[at_.index] = record_.heat;
    return;
  }
  std::uint8_t* const moved = heats.data() + added_bytes_;
  std::memmove(moved + at_.index + 1, heats.data() + at_.index, heats.size() - at_.index);
  std::memmove(moved, heats.data(), at_.index);
  moved[at_.index] = record_.heat;
  editor.insert(at_.index, record_);
  if (is_dirty(record_.tag))
    set_child(body.data(), child_, with_records(twig.child(child_), std::nullopt));
}

}  // namespace belga::store
