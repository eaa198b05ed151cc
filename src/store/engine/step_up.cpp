// The step up from format 1. It is one checkpoint: old pages stay as they are.
#include "store/engine/scanner.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {

// The escape is one byte longer than the run of 0xFF that the last key begins with. Only where that
// would be too long, keys that begin with it are moved.
void Engine::step_up(const std::function<void()>& before_writing) {
  std::shared_ptr<View> old = snapshot();
  const std::string longest_escape(max_escape_bytes, '\xff');
  std::size_t run = max_escape_bytes;
  const std::optional<Error> damage = damage_in([&] {
    Scanner scanner(old, std::nullopt, {}, Scanner::Wanted::keys);
    const Record* last = scanner.seek_last();
    run = last != nullptr ? shared_bytes(last->key, longest_escape) : 0;
  });
  const KeySpace keys(std::min(run + 1, max_escape_bytes));

  Draft draft(*writer_);
  // A damaged last leaf that begins below the escape is left to block its own keys.
  Gap last;
  Arena arena;
  const bool is_left_alone =
      damage && (damage_in([&] {
                   tree_->directory().locate(draft.pages(), draft.tree().root,
                                             {"", Target::Side::last}, arena, last);
                 }) ||
                 last.low < longest_escape);
  if (run == max_escape_bytes && !is_left_alone) {
    tree_->erase(draft, Range{longest_escape});
    Scanner scanner(old, std::nullopt, {longest_escape});
    while (const Record* record = scanner.next()) {
      tree_->put(draft, keys.stored(TableId::main, record->key), record->value);
    }
  }
  old.reset();
  before_writing();
  writer_->step_up(draft, keys.escape_bytes());
  keys_ = keys;
}

}  // namespace belga::store
