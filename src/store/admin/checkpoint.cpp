#include "store/admin/maintenance.hpp"

namespace belga::store {

void checkpoint(Engine& engine) {
  const std::unique_lock turn = engine.committer().take_turn();
  Upkeep& upkeep = engine.sole_writer().upkeep();
  const Upkeep::Pause pause(upkeep);
  upkeep.drain_what_can_be();
  upkeep.reap();
  upkeep.free_all_space(CheckpointCause::request);
}

void empty_pool(Engine& engine) {
  checkpoint(engine);
  const Upkeep::Pause pause(engine.upkeep());
  engine.file().pager().pool().clear();
}

}  // namespace belga::store
