#include "belga/db.hpp"

#include "storage/log.hpp"
#include "store/access.hpp"
#include "store/engine/batch.hpp"

namespace belga {
namespace {

using store::Access;
using store::Change;

Change range_change(const Range& range) {
  return range.to ? Change{Change::Kind::erase_range, range.from, *range.to}
                  : Change{Change::Kind::erase_from, range.from};
}

void write_one(const Db& db, const Change& change) {
  std::string batch;
  store::append_change(batch, change);
  Access::engine(db).write(batch);
}

void close_quietly(const std::shared_ptr<store::Engine>& engine) noexcept {
  try {
    if (engine && engine->owner().is_this_process()) engine->close();
  } catch (const std::exception& error) {
    storage::log(LogLevel::warning, {error.what()});
  }
}

const store::View& held_view(const std::shared_ptr<store::View>& view) {
  if (!view) throw Error(ErrorCode::invalid_argument, "the snapshot was moved from");
  return *view;
}

}  // namespace

Range Range::prefix(std::string_view prefix) {
  Range range{std::string(prefix)};
  const std::size_t last = prefix.find_last_not_of('\xff');
  if (last == std::string_view::npos) return range;
  std::string to(prefix.substr(0, last + 1));
  to.back() = static_cast<char>(to.back() + 1);
  range.to = std::move(to);
  return range;
}

void WriteBatch::put(std::string_view key, std::string_view value) {
  store::append_change(encoded_, {Change::Kind::put, key, value});
}

void WriteBatch::erase(std::string_view key) {
  store::append_change(encoded_, {Change::Kind::erase, key});
}

void WriteBatch::erase(const Range& range) { store::append_change(encoded_, range_change(range)); }

std::optional<std::string> Snapshot::get(std::string_view key) const {
  const store::View& view = held_view(view_);
  std::optional<std::string> value(std::in_place);
  if (!view.engine()->tree().lookup(view.root(), key, *value)) value.reset();
  return value;
}

Cursor Snapshot::scan(const Range& range) const {
  return Access::cursor(held_view(view_).engine(), view_, range);
}

Db::Db(const std::filesystem::path& path, const Options& options)
    : Db(store::Engine::open(storage::disk_volume(path, store::file_options(options)), options)) {}
Db::Db(std::shared_ptr<store::Engine> engine) : engine_(std::move(engine)) {}
Db::Db(Db&&) noexcept = default;
Db::~Db() { close_quietly(engine_); }

Db& Db::operator=(Db&& other) noexcept {
  if (this != &other) close_quietly(std::exchange(engine_, std::move(other.engine_)));
  return *this;
}

std::optional<std::string> Db::get(std::string_view key) const {
  std::optional<std::string> value(std::in_place);
  if (!get(key, *value)) value.reset();
  return value;
}

bool Db::get(std::string_view key, std::string& value) const {
  return Access::engine(*this).tree().get(key, value);
}

std::vector<std::optional<std::string>> Db::multi_get(
    std::span<const std::string_view> keys) const {
  std::vector<std::optional<std::string>> values(keys.size());
  Access::engine(*this).tree().multi_get(keys, values);
  return values;
}

Cursor Db::scan(const Range& range) const {
  Access::engine(*this).require_open();
  return Access::cursor(engine_, nullptr, range);
}

Snapshot Db::snapshot() const {
  Access::engine(*this).require_open();
  return Access::snapshot(std::make_shared<store::View>(engine_));
}

void Db::put(std::string_view key, std::string_view value) {
  write_one(*this, {Change::Kind::put, key, value});
}
void Db::erase(std::string_view key) { write_one(*this, {Change::Kind::erase, key}); }
void Db::erase(const Range& range) { write_one(*this, range_change(range)); }
void Db::write(const WriteBatch& batch) { Access::engine(*this).write(Access::encoded(batch)); }

void Db::bulk_load(const std::function<std::optional<Record>()>& next) {
  Access::engine(*this).bulk_load(next);
}

void Db::sync() { Access::engine(*this).sync(); }
void Db::checkpoint() { Access::engine(*this).checkpoint(); }
void Db::compact() { Access::engine(*this).compact(); }

void Db::backup(const std::filesystem::path& copy) const {
  store::Engine& engine = Access::engine(*this);
  const unsigned permissions = engine.permissions();
  engine.backup(storage::disk_volume(copy, store::file_options(engine.options()), permissions));
}

std::vector<std::string> Db::check() const { return Access::engine(*this).inspect_file().problems; }

IoStats Db::io_stats() const { return Access::engine(*this).io_stats(); }

void Db::close() {
  if (engine_) engine_->close();
}

}  // namespace belga
