#include "belga/db.hpp"

#include "storage/log.hpp"
#include "store/access.hpp"

namespace belga {
namespace {

using store::Access;
using store::View;

void close_quietly(const Db& db) noexcept {
  try {
    const View* view = Access::view_if_any(db);
    if (view != nullptr && view->engine().owner().is_this_process()) view->engine().close();
  } catch (const std::exception& error) {
    storage::log(LogLevel::warning, {error.what()});
  }
}

}  // namespace

void validate(const Options& options) {
  // The store itself knows best what it takes. A large budget is not worth allocating.
  Options trial = options;
  trial.memory_bytes = std::min<std::size_t>(options.memory_bytes, 1 << 20);
  trial.read_only = false;
  trial.create_if_missing = true;
  Access::open(storage::scratch_volume(storage::DeviceKind::memory, {}), trial);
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
  return Access::table(*this, Access::view(*this).create_table(name, options));
}

void Db::drop_table(std::string_view name) { Access::view(*this).drop_table(name); }

Snapshot Db::snapshot() const {
  return Access::handle<Snapshot>(Access::engine(*this).shared_from_this(), View::Kind::snapshot);
}

Transaction Db::transaction() {
  return Access::handle<Transaction>(Access::engine(*this).shared_from_this(),
                                     View::Kind::transaction);
}

void Db::write(const WriteBatch& batch) { Access::write(*this, batch); }
void Db::refresh() { Access::engine(*this).refresh(); }
void Db::sync() { Access::engine(*this).sync(); }
void Db::checkpoint() { Access::engine(*this).checkpoint(); }
void Db::compact() { Access::engine(*this).compact(std::nullopt); }
void Db::compact_with(const CompactOptions& options) { Access::engine(*this).compact(options); }

void Db::backup(const std::filesystem::path& copy) const {
  store::Engine& engine = Access::engine(*this);
  const unsigned permissions = engine.permissions();
  engine.backup(storage::disk_volume(copy, store::file_options(engine.options()), permissions));
}

std::vector<std::string> Db::check() const { return Access::engine(*this).inspect_file().problems; }

Stats Db::stats(std::string_view table) const {
  const View& view = Access::view(*this);
  store::Inspection found =
      view.engine().inspect(table.empty() ? store::TableId::main : view.find_table(table));
  if (!found.problems.empty()) throw Error(ErrorCode::corruption, found.problems.front());
  return std::move(static_cast<Stats&>(found));
}

IoStats Db::io_stats() const { return Access::engine(*this).io_stats(); }
Options Db::options() const { return Access::engine(*this).options(); }

void Db::close() {
  if (const View* view = Access::view_if_any(*this)) view->engine().close();
}

}  // namespace belga
