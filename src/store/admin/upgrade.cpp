#include "store/admin/recovery.hpp"
#include "store/read/scanner.hpp"

namespace belga::store {

// The escape is one byte longer than the series of 0xFF that the last key begins with. Only where
// that would be too long, keys that begin with it are moved.
void upgrade_from_format_1(Engine& engine, const std::function<void()>& before_writing) {
  Tree& tree = engine.tree();
  auto old = std::make_shared<HeldView>(engine.shared_from_this(), HeldView::Of::tree_alone);
  const std::string longest_escape(max_escape_bytes, '\xff');
  std::size_t high_bytes = max_escape_bytes;
  const std::optional<Error> damage = damage_in([&] {
    Scanner scanner(old, std::nullopt, {}, Scanner::Wanted::keys);
    const Record* last = scanner.seek_last();
    high_bytes = last != nullptr ? shared_bytes(last->key, longest_escape) : 0;
  });
  engine.set_keys(KeySpace(std::min(high_bytes + 1, max_escape_bytes)));

  Draft draft(engine.file());
  // A damaged last leaf that begins below the escape is left to block its own keys.
  Gap last;
  const auto locate_last = [&] {
    tree.directory().locate(draft.pages(), draft.tree().root, {"", Target::Side::last}, last);
  };
  const bool is_left_alone = damage && (damage_in(locate_last) || last.low < longest_escape);
  if (high_bytes == max_escape_bytes && !is_left_alone) {
    tree.erase(draft, Range{longest_escape});
    Scanner scanner(old, std::nullopt, {longest_escape});
    while (const Record* record = scanner.next())
      tree.write(draft, {engine.keys().stored(TableId::main, record->key), record->value}, {});
  }
  old.reset();

  Upkeep& upkeep = engine.upkeep();
  draft.set_backlog(upkeep.drainer().backlog_with(nullptr));
  before_writing();
  engine.file().set_escape_bytes(engine.keys().escape_bytes());
  upkeep.checkpointer().commit(draft, Records::changed);
  upkeep.drainer().adopt_backlog();
  tree.take_stock(engine.file().tree());
}

}  // namespace belga::store
