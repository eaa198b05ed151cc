#include "store/admin/open.hpp"

#include <thread>

#include "storage/log.hpp"
#include "storage/uncancellable.hpp"
#include "store/admin/recovery.hpp"

namespace belga::store {
namespace {

[[noreturn]] void throw_no_store(const std::string& name) {
  throw Error(ErrorCode::not_found, "there is no store at " + name);
}

Header new_header(const Options& options, std::uint64_t store_id) {
  if (!valid_page_bytes(options.page_bytes)) {
    throw Error(ErrorCode::invalid_argument, "a page size of " +
                                                 std::to_string(options.page_bytes) +
                                                 " bytes is not possible; use 4, 8, 16 or 32 KiB");
  }
  if (options.index < Index::btree || options.index > Index::adaptive) {
    throw Error(ErrorCode::invalid_argument, "no such index; use btree, belga or adaptive");
  }
  Header header;
  header.page_bytes = options.page_bytes;
  header.index = static_cast<std::uint32_t>(options.index);
  header.escape_bytes = new_escape_bytes;
  header.store_id = store_id;
  return header;
}

std::unique_ptr<storage::Device> open_data(Engine& engine) {
  std::unique_ptr<storage::Device> data;
  wait_for_lock(engine.options(),
                [&] { data = engine.volume().open_data(!engine.options().read_only); });
  return data;
}

void open_or_create(Engine& engine) {
  const auto build_empty_tree = [&engine](Draft& draft) {
    build_tree(draft, engine.tree().directory(), [] { return std::nullopt; });
    if (engine.options().compress)
      engine.upkeep().applier().apply(draft, Catalog::compression(TableId::main, Dictionaries()));
  };
  std::unique_ptr<storage::Device> data = open_data(engine);
  if (!data && engine.options().create_if_missing) {
    if (create_store(engine, Creation::for_use, build_empty_tree)) return;
    data = open_data(engine);  // Somebody else made it first.
  }
  if (!data) throw_no_store(engine.name());
  recover(engine, std::move(data));
}

// Writes that cannot be applied now, for whatever reason, are saved by the checkpoint.
void write_everything(Engine& engine) {
  Upkeep& upkeep = engine.upkeep();
  const std::unique_lock turn = engine.committer().take_turn();
  const Upkeep::Pause pause(upkeep);
  upkeep.intake().close();
  try {
    upkeep.drain_to(0);
    upkeep.allowance().take_back();
    upkeep.finish_training();
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});
  }
  upkeep.checkpointer().stop_logging();
  engine.file().saved_writes().release_reserve();
  if (engine.file().pager().pages_written() > 0) upkeep.shrinker().shrink(Shrinking::for_closing);
  engine.file().ban().require_none();
  engine.log().remove();
}

}  // namespace

void wait_for_lock(const Options& options, const std::function<void()>& take) {
  const auto start = std::chrono::steady_clock::now();
  constexpr std::chrono::milliseconds longest_pause(20);
  for (std::chrono::milliseconds pause(1);; pause = std::min(2 * pause, longest_pause)) {
    try {
      return take();
    } catch (const Error& error) {
      const auto waited = std::chrono::duration_cast<std::chrono::milliseconds>(
          std::chrono::steady_clock::now() - start);
      if (error.code() != ErrorCode::locked || waited >= options.lock_timeout) throw;
    }
    const storage::Uncancellable uncancellable;
    std::this_thread::sleep_for(pause);
  }
}

void open_store(Engine& engine) {
  try {
    if (!engine.options().read_only) return open_or_create(engine);
    open_last_checkpoint(engine);
    engine.mirror()->catch_up();
  } catch (...) {
    engine.detach();
    throw;
  }
}

void open_last_checkpoint(Engine& engine) {
  std::unique_ptr<storage::Device> data = open_data(engine);
  if (!data) throw_no_store(engine.name());
  engine.attach_read_only(std::move(data));
}

bool create_store(Engine& engine, Creation purpose, const std::function<void(Draft&)>& build) {
  storage::Volume& volume = engine.volume();
  const FoundHeader blank{new_header(engine.options(), volume.random_number()), std::nullopt};
  engine.attach(engine.counted(volume.create_data(), blank.header.page_bytes), blank);
  Upkeep& upkeep = engine.upkeep();
  {
    const Upkeep::Pause pause(upkeep);
    Draft draft(engine.file());
    build(draft);
    upkeep.checkpointer().commit(draft, Records::unchanged);
    engine.tree().take_stock(engine.file().tree());
    engine.file().slots().trim();
  }
  if (!volume.publish_data()) {
    engine.detach();
    return false;
  }
  try {
    // Btrfs forgets the contents of a file that was synced only while it had no name.
    engine.device().sync();
    volume.sync_names();
    if (purpose == Creation::of_backup) return true;
    const Upkeep::Pause pause(upkeep);
    engine.log().start();
    if (engine.log().accepts(false)) upkeep.checkpointer().start_logging();
    // Programs often change a new file's mode before they write to it.
    engine.log().forget_names();
  } catch (...) {
    volume.withdraw_data();
    failure_in(ErrorCode::io, [&] { engine.log().remove(); });
    throw;
  }
  return true;
}

void close_store(Engine& engine) {
  if (!engine.owner().is_this_process()) engine.throw_unusable();
  if (!engine.is_open()) return;
  const bool is_writable = !engine.options().read_only;
  engine.committer().abort_open_transaction();
  if (is_writable) engine.committer().require_may_write();
  engine.pacer().stop();
  const auto finish = [&engine] {
    engine.detach();
    engine.release_volume();
  };
  try {
    if (is_writable) write_everything(engine);
  } catch (...) {
    if (engine.volume().pairing() == storage::Pairing::data_removed) engine.log().remove();
    finish();
    throw;
  }
  finish();
}

}  // namespace belga::store
