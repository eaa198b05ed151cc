#include "store/adaptive/lifter.hpp"

#include "store/btree/heat.hpp"
#include "store/btree/path.hpp"
#include "store/btree/twig_put.hpp"
#include "store/tree/leaf_put.hpp"

namespace belga::store {
namespace {

Occupant add_record(TwigEditor& editor, const Item& record) {
  Branch& twig = editor.twig();
  const auto [index, was_lifted] = search(twig.lifted, record.key);
  const int heat = was_lifted ? heat::after_use(twig.lifted[index].heat, 0) : record.heat;
  if (is_dirty(record.tag)) {
    const auto growth =
        was_lifted ? std::optional(growth_by(twig.lifted[index].tag, record.tag)) : std::nullopt;
    twig.recount(editor.child(), growth, editor.arena());
  }
  if (!was_lifted) twig.lifted.emplace(twig.lifted.begin() + index);
  twig.lifted[index] = {record.key, record.payload, record.tag, static_cast<std::uint8_t>(heat)};
  return {false, index};
}

}  // namespace

std::size_t lifted_bytes(const Pages& pages, std::string_view key, std::size_t value_bytes) {
  if (!is_short(key, value_bytes, pages.body_bytes())) return 0;
  return node_layout::slot_bytes + node_layout::cell_bytes(key.size(), value_bytes) + 1;
}

std::string filter_of_leaf(const Pages& pages, Link leaf) {
  const Page page = pages.read_any_leaf(leaf, Priority::passing);
  if (page.kind() == PageKind::partial_leaf) return {};
  Arena arena;
  Items records;
  Node(page.body()).decode(arena, records);
  return std::string(filter_of(records, arena));
}

void Lifter::lift(const Hint& hint) {
  const std::string_view key = hint.key;
  if (!work_.may_write && !work_.rules().may_split) lowerer_.set_writes_aside(key);
  Path to(work_.pages(), work_.draft.tree().root, key);
  to.release();
  if (const std::optional<std::size_t> index = to.lifted()) return renew(key, {false, *index});
  if (const auto index = to.leaf_filter(); index && to.ends_in_twig())
    return renew(key, {true, *index});
  // What the lookup found is still true if the path leads to no page that was written since.
  if (to.leaf().page != hint.leaf || !to.is_older_than(work_.draft, hint.generation)) return;
  if (hint.kind == Hint::Kind::record) place({key, hint.payload}, false);
  if (hint.kind == Hint::Kind::record_on_trial) place({key, hint.payload}, false, heat::on_trial);
  if (hint.kind == Hint::Kind::absence) lift_filter(key, hint.payload);
}

void Lifter::lift_filter(std::string_view key, std::string bits) {
  admit(key, false, [&](TwigEditor& editor) -> std::optional<Occupant> {
    if (editor.has_leaf_filter()) return std::nullopt;
    if (bits.empty() && work_.pages().in_pool(editor.leaf()))
      bits = filter_of_leaf(work_.pages(), editor.leaf());
    if (bits.empty()) return std::nullopt;
    Filters& filters = editor.twig().filters;
    filters.push_back({{}, Stretch::of(editor.child()), editor.arena().keep(bits), heat::at_base});
    bits.clear();  // Making room may change the leaf before the next attempt.
    return Occupant{true, filters.size() - 1};
  });
}

void Lifter::renew(std::string_view key, Occupant occupant) {
  TwigEditor editor(work_.draft, key);
  Branch& twig = editor.twig();
  twig.advance_to(work_.now);
  (occupant.is_filter ? twig.filters[occupant.index].heat : twig.lifted[occupant.index].heat) =
      heat::after_use(0, 0);
  editor.save();
}

bool Lifter::place_if_room(const Item& record) {
  const Pages& pages = work_.pages();
  TwigEditor editor(work_.draft, record.key);
  const std::optional<TwigPut> put =
      TwigPut::plan(InnerPage(pages.read(editor.page(), PageKind::inner).body()), editor.child(),
                    record, work_.now, pages.body_bytes());
  if (put) editor.change_in_place([&put](std::span<std::byte> body) { put->apply(body); });
  return put.has_value();
}

bool Lifter::place(Item record, bool is_under_run, std::uint8_t first_heat) {
  record.heat = first_heat;
  const auto add = [&](TwigEditor& editor) { return add_record(editor, record); };
  return place_if_room(record) || admit(record.key, is_under_run, std::ref(add));
}

bool Lifter::admit(std::string_view key, bool must_admit, const Add& add) {
  constexpr int most_attempts = 4;  // Two may ask for a split, and two for a write down.
  std::optional<int> stay;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    TwigEditor editor(work_.draft, key);
    editor.twig().advance_to(work_.now);
    const std::optional<Occupant> newcomer = add(editor);
    if (!newcomer) return false;
    RoomRules room = work_.rules();
    room.must_admit = must_admit;
    room.may_split = room.may_split && attempts < most_attempts / 2;  // Damage may keep the runs.
    const Verdict verdict = make_room(editor.twig(), *newcomer, editor.child(), room);
    if (!stay) stay = verdict.stay;
    if (verdict.kind == Verdict::Kind::push_down) {
      lowerer_.push_to_split(key);
    } else if (verdict.kind == Verdict::Kind::write_down) {
      lowerer_.write_down(verdict.key, RunPolicy::Occasion::crowding);
    } else {
      if (verdict.kind == Verdict::Kind::save) editor.save();
      if (stay) joiner().relieve(key, *stay);
      return verdict.kind == Verdict::Kind::save;
    }
  }
  return false;
}

}  // namespace belga::store
