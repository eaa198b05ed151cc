#include "store/admin/takeover.hpp"

#include "store/admin/open.hpp"
#include "store/admin/recovery.hpp"

namespace belga::store {

Takeover::Takeover(const Engine& of, std::shared_ptr<storage::Volume> volume)
    : engine_(Engine::make_for_takeover(of, std::move(volume))) {}

bool Takeover::create() {
  if (!create_empty_store(*engine_, Creation::without_log)) return false;
  engine_->log().stop();
  return true;
}

void Takeover::recover(std::unique_ptr<storage::Device> data) {
  store::recover(*engine_, std::move(data), nullptr);
  engine_->log().stop();
}

void Takeover::recover(const LogMirror::Tail& tail) {
  std::unique_ptr<storage::Device> data = engine_->volume().open_data(true);
  if (engine_->find_header(*data).header.checksum != tail.header_checksum)
    engine_->volume().throw_overwritten();
  store::recover(*engine_, std::move(data), tail.log.get());
  engine_->log().stop();
}

std::optional<storage::LogPosition> Takeover::hand_back() {
  Upkeep& upkeep = engine_->upkeep();
  const Upkeep::Pause pause(upkeep);
  upkeep.catch_up();
  return start_log(*engine_) ? std::optional(engine_->file().header().log_start()) : std::nullopt;
}

void Takeover::close() { close_store(*engine_); }

}  // namespace belga::store
