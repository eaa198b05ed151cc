#include "store/admin/maintenance.hpp"

namespace belga::store {

void checkpoint(Engine& engine) {
  const std::unique_lock turn = engine.committer().take_turn();
  Upkeep& upkeep = engine.upkeep();
  const Upkeep::Pause pause(upkeep);
  upkeep.drain_what_can_be();
  upkeep.free_all_space();
}

void empty_pool(Engine& engine) {
  checkpoint(engine);
  const Upkeep::Pause pause(engine.upkeep());
  engine.file().pager().pool().clear();
}

}  // namespace belga::store
