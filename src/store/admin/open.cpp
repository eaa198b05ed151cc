#include "store/admin/open.hpp"

#include "storage/log.hpp"
#include "storage/waiting.hpp"
#include "store/admin/recovery.hpp"
#include "store/admin/shared_writer.hpp"

namespace belga::store {
namespace {

[[noreturn]] void throw_no_store(const std::string& name) {
  throw Error(ErrorCode::not_found, "there is no store at " + name);
}

// Returns null if there is no store.
std::unique_ptr<storage::Device> open_data(storage::Volume& volume, const Options& options) {
  std::unique_ptr<storage::Device> data;
  wait_for_lock(
      options, [&] { data = volume.open_data(!options.read_only); },
      [&] {
        if (!options.read_only) volume.sharing().line_up();
      });
  return data;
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

void open_or_create(Engine& engine) {
  std::unique_ptr<storage::Device> data =
      open_or_create_data(engine.volume(), engine.options(),
                          [&] { return create_empty_store(engine, Creation::with_log); });
  if (!data) return;
  recover(engine, std::move(data), nullptr);
  engine.log().start();
  // Records may have expired meanwhile.
  if (engine.upkeep().intake().weight() > 0 ||
      (engine.options().background && engine.file().tree().catalogued.any_was_expiring)) {
    engine.ask_for_empty_buffers();
  }
}

void open_to_read(Engine& engine) {
  open_last_checkpoint(engine);
  engine.mirror()->catch_up();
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
    upkeep.prepare_to_leave();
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

void wait_for_lock(const Options& options, const std::function<void()>& take,
                   const std::function<void()>& before_pause) {
  for (storage::Polling polling;; polling.pause()) {
    const std::optional<Error> refusal = failure_in(ErrorCode::locked, take);
    if (!refusal) return;
    if (std::chrono::floor<std::chrono::milliseconds>(polling.waited()) >= options.lock_timeout)
      throw Error(*refusal);
    if (before_pause) before_pause();
  }
}

std::unique_ptr<storage::Device> open_or_create_data(storage::Volume& volume,
                                                     const Options& options,
                                                     const std::function<bool()>& create) {
  std::unique_ptr<storage::Device> data = open_data(volume, options);
  if (!data && options.create_if_missing) {
    if (create()) return nullptr;
    data = open_data(volume, options);  // Somebody else made it first.
  }
  if (!data) throw_no_store(volume.name());
  return data;
}

void open_store(Engine& engine) {
  const Options& options = engine.options();
  try {
    options.read_only    ? open_to_read(engine)
    : engine.is_shared() ? engine.make_shared_writer().open()
                         : open_or_create(engine);
  } catch (...) {
    engine.detach();
    throw;
  }
  storage::log(LogLevel::info, {"opened ", engine.name(),
                                options.read_only    ? " read-only"
                                : engine.is_shared() ? " as a shared writer"
                                                     : " for writing"});
}

void open_last_checkpoint(Engine& engine) {
  Options reading = engine.options();
  reading.read_only = true;
  std::unique_ptr<storage::Device> data = open_data(engine.volume(), reading);
  if (!data) throw_no_store(engine.name());
  engine.attach_read_only(std::move(data));
}

bool start_log(Engine& engine) {
  engine.log().start();
  if (!engine.log().accepts(false)) return false;
  engine.upkeep().checkpointer().start_logging();
  return true;
}

bool create_empty_store(Engine& engine, Creation purpose) {
  return create_store(engine, purpose, [&engine](Draft& draft) {
    build_tree(draft, engine.tree().directory(), [] { return std::nullopt; });
    if (engine.options().compress)
      engine.upkeep().applier().apply(draft, Catalog::compression(TableId::main, Dictionaries()));
  });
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
    if (purpose == Creation::without_log) return true;
    const Upkeep::Pause pause(upkeep);
    start_log(engine);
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
    engine.recorder().stop();
    engine.detach();
    engine.release_volume();
  };
  try {
    if (is_writable) engine.is_shared() ? engine.shared_writer().close() : write_everything(engine);
  } catch (...) {
    if (engine.volume().pairing() == storage::Pairing::data_removed) engine.log().remove();
    finish();
    throw;
  }
  finish();
}

}  // namespace belga::store
