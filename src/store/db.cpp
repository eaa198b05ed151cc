#include "belga/db.hpp"

#include "storage/log.hpp"
#include "store/access.hpp"
#include "store/admin/inspection.hpp"
#include "store/admin/maintenance.hpp"

namespace belga {
namespace {

using store::Access;
using store::View;

void close_quietly(const Db& db) noexcept {
  try {
    const View* view = Access::view_if_any(db);
    if (view != nullptr && view->store().owner().is_this_process())
      store::close_store(Access::engine(db));
  } catch (const std::exception& error) {
    storage::log(LogLevel::warning, {error.what()});
  }
}

std::shared_ptr<store::OpenTransaction> begin_transaction(
    const Db& db, std::optional<std::chrono::milliseconds> timeout = {}) {
  return std::make_shared<store::OpenTransaction>(Access::view(db).shared_store(),
                                                  Access::engine(db).committer(), timeout);
}

}  // namespace

void validate(const Options& options) {
  // The store itself knows best what it takes. A large budget is not worth allocating.
  Options trial = options;
  trial.memory_bytes = std::min<std::size_t>(options.memory_bytes, 1 << 20);
  trial.read_only = trial.background = trial.shared_writers = false;
  trial.create_if_missing = true;
  Access::open(storage::scratch_volume(storage::DeviceKind::memory, {}), trial);
  store::check_budget(options);
}

Db::Db(const std::filesystem::path& path, const Options& options)
    : Db(Access::open(storage::disk_volume(path, store::file_options(options)), options)) {}
Db::Db(Db&&) noexcept = default;
Db::~Db() { close_quietly(*this); }

Db& Db::operator=(Db&& other) noexcept {
  if (this == &other) return *this;
  close_quietly(*this);
  Table::operator=(std::move(other));
  return *this;
}

Table Db::table(std::string_view name) const {
  return Access::table(*this, Access::view(*this).find_table(name));
}

Table Db::create_table(std::string_view name, const TableOptions& options) {
  Access::engine(*this).committer().require_may_write();
  std::optional<store::TableId> table = Access::view(*this).look_for_table(name);
  if (!table) {
    const auto creation = begin_transaction(*this);
    table = creation->create_table(name, options);
    creation->commit();
  }
  return Access::table(*this, *table);
}

void Db::drop_table(std::string_view name) {
  const auto removal = begin_transaction(*this);
  removal->drop_table(name);
  removal->commit();
}

Snapshot Db::snapshot() const {
  return Access::handle<Snapshot>(
      std::make_shared<store::SnapshotView>(Access::view(*this).shared_store()));
}

Transaction Db::transaction() { return Access::handle<Transaction>(begin_transaction(*this)); }

Transaction Db::transaction_within(std::chrono::milliseconds timeout) {
  return Access::handle<Transaction>(begin_transaction(*this, timeout));
}

void Db::write(const WriteBatch& batch) { Access::write(*this, batch); }

void Db::refresh() {
  store::Engine& engine = Access::engine(*this);
  engine.require_open();
  if (engine.options().read_only) engine.mirror()->catch_up();
}

void Db::sync() {
  store::Engine& engine = Access::engine(*this);
  engine.require_open();
  if (!engine.options().read_only) engine.committer().sync();
}

void Db::checkpoint() { store::checkpoint(Access::engine(*this)); }
void Db::compact() { store::compact(Access::engine(*this), std::nullopt); }
void Db::compact_with(const CompactOptions& options) {
  store::compact(Access::engine(*this), options);
}

void Db::backup(const std::filesystem::path& copy) const {
  store::Engine& engine = Access::engine(*this);
  const unsigned permissions = engine.file().volume().permissions();
  store::backup(engine,
                storage::disk_volume(copy, store::file_options(engine.options()), permissions));
}

void Db::record(const std::filesystem::path& trace, std::uint64_t max_bytes) const {
  store::Engine& engine = Access::engine(*this);
  // The file's group may be another than the store's, so only its owner may read it.
  constexpr unsigned owner = 0600;
  engine.recorder().start(trace, engine.file().volume().permissions() & owner, max_bytes);
}

void Db::stop_recording() const {
  store::Engine& engine = Access::engine(*this);
  engine.require_open();
  engine.recorder().stop();
}

std::vector<std::string> Db::check() const {
  return store::inspect_file(Access::engine(*this)).problems;
}

Stats Db::stats(std::string_view table) const {
  const store::TableId id =
      table.empty() ? store::TableId::main : Access::view(*this).find_table(table);
  store::Inspection found = store::inspect(Access::engine(*this), store::Buffers::apply, id);
  if (!found.problems.empty()) throw Error(ErrorCode::corruption, found.problems.front());
  return std::move(static_cast<Stats&>(found));
}

IoStats Db::io_stats() const { return Access::engine(*this).io_stats(); }
std::map<std::string, double> Db::metrics() const { return Access::engine(*this).metrics(); }
Options Db::options() const { return Access::engine(*this).options(); }

void Db::close() {
  if (Access::view_if_any(*this) != nullptr) store::close_store(Access::engine(*this));
}

}  // namespace belga
