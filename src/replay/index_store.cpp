#include "replay/index_store.hpp"

#include "replay/data/starting_records.hpp"
#include "storage/volume.hpp"
#include "store/access.hpp"
#include "store/admin/maintenance.hpp"

namespace belga::replayer {
namespace {

std::unique_ptr<storage::Volume> volume_for(const IndexSetup& setup, const Origin* copied,
                                            const std::function<void()>& while_building) {
  const bool direct = setup.device == lab::Device::direct;
  if (!setup.db.empty()) {
    const storage::FileOptions file{direct, store::file_options(setup.options).transfers};
    if (copied != nullptr) {
      const std::unique_ptr<storage::Volume> volume = storage::disk_volume(setup.db, file);
      const std::unique_ptr<storage::Device> data = volume->create_data();
      copied->copy_file(*data, while_building);
      data->sync();
      if (!volume->publish_data())
        throw Error(ErrorCode::invalid_argument, setup.db.string() + " already exists");
    }
    return storage::disk_volume(setup.db, file);
  }
  const storage::DeviceKind kind = direct ? storage::DeviceKind::direct
                                   : setup.device == lab::Device::memory
                                       ? storage::DeviceKind::memory
                                   : setup.is_timed ? storage::DeviceKind::buffered
                                                    : storage::DeviceKind::unsynced;
  std::unique_ptr<storage::Device> data;
  if (copied != nullptr) {
    data = storage::scratch_volume(kind, setup.scratch_directory)->create_data();
    copied->copy_file(*data, while_building);
  }
  return storage::scratch_volume(kind, setup.scratch_directory, setup.options.io_uring,
                                 std::move(data));
}

Db copy_origin(const IndexSetup& setup, const Options& options,
               const std::function<void()>& while_building) {
  const Origin& origin = *setup.data.origin;
  if (origin.has_file_for(options))
    return store::Access::open(volume_for(setup, &origin, while_building), options);
  const auto copy = store::Engine::make(volume_for(setup, nullptr, {}), options);
  Db db = store::Access::handle<Db>(std::make_shared<store::View>(copy));
  try {
    store::copy_store(store::Access::engine(origin.db()), *copy, store::Creation::with_log);
  } catch (...) {
    copy->detach();
    throw;
  }
  return db;
}

std::uint64_t load_tables(Db& db, const IndexSetup& setup, const trace::Trace& trace,
                          const std::function<void()>& while_building) {
  constexpr std::uint64_t records_between_calls = 1024;
  std::uint64_t records = 0;
  for_each_starting_table(trace, setup.data, [&](const std::string& name, const NextRecord& next) {
    (name.empty() ? Table(db) : db.create_table(name)).bulk_load([&] {
      if (records % records_between_calls == 0) while_building();
      std::optional<Record> record = next();
      if (record) ++records;
      return record;
    });
  });
  return records;
}

}  // namespace

StartingStore build_store(const IndexSetup& setup, const trace::Trace& trace,
                          const std::function<void()>& while_building) {
  Options options = setup.options;
  options.background = false;  // A thread would make the counts differ from run to run.
  const Origin* const origin = setup.data.origin.get();
  Db db = origin != nullptr ? copy_origin(setup, options, while_building)
                            : store::Access::open(volume_for(setup, nullptr, {}), options);
  const std::uint64_t records =
      origin != nullptr ? origin->records() : load_tables(db, setup, trace, while_building);
  if (setup.compress) db.compact_with({.compress = *setup.compress});
  store::empty_pool(store::Access::engine(db));
  return {std::move(db), records};
}

}  // namespace belga::replayer
