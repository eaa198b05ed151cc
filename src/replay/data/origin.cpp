#include "replay/data/origin.hpp"

#include <fstream>

#include "belga/records.hpp"
#include "belga/text.hpp"
#include "replay/words.hpp"
#include "storage/aligned_buffer.hpp"
#include "storage/checksum.hpp"
#include "store/access.hpp"
#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t origin_memory_bytes = 32 << 20;
constexpr std::uint64_t records_between_progress = 4096;

// The file of the store that `path` names, or nothing if that is a dump.
fs::path store_file_at(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) {
    if (fs::exists(path / "belga.db", ignored)) return path / "belga.db";
    refuse("--from: " + path.string() + " is a directory; give a store, or what ldb dump --hex " +
           "or mdb_dump prints of a database");
  }
  if (!fs::is_regular_file(path, ignored)) return {};
  const auto magic = store::Header{}.magic;
  auto start = decltype(magic){};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  return start == magic ? path : fs::path();
}

std::optional<fs::file_time_type> time_of_closing(const fs::path& file) {
  std::error_code failure;
  const fs::path real = fs::canonical(file, failure);
  if (failure || fs::exists(real.string() + "-wal", failure)) return std::nullopt;
  return fs::last_write_time(real, failure);
}

// Each table is built directly for as long as its keys ascend, as a dump's do.
void load_dump(Db& db, RecordFile& file, const ProgressHook& progress) {
  Record record;
  std::uint64_t read = 0;
  const auto advance = [&] {
    if (++read % records_between_progress == 0 && progress) progress("loading the data", read, 0);
    return file.next(record);
  };
  for (bool has_record = advance(); has_record;) {
    const std::size_t part = file.databases().size();
    const auto is_in_part = [&] { return has_record && file.databases().size() == part; };
    const std::string name = part == 0 ? "" : file.databases().back();
    Table table = name.empty() ? Table(db) : db.create_table(name);
    std::optional<std::string> last_key;
    table.bulk_load([&]() -> std::optional<Record> {
      if (last_key) has_record = advance();
      if (!is_in_part() || (last_key && record.key <= *last_key)) return std::nullopt;
      last_key = record.key;
      return record;
    });
    for (; is_in_part(); has_record = advance()) table.put(record.key, record.value);
  }
  db.checkpoint();
}

Db open_origin(const fs::path& path, const fs::path& store_file, const fs::path& scratch_directory,
               const ProgressHook& progress, const WarningHook& warn) {
  Options options{.memory_bytes = origin_memory_bytes, .sync = false, .background = false};
  options.read_only = !store_file.empty();
  if (options.read_only) return Db(store_file, options);
  RecordFile file(path);
  Db db = store::Access::open(
      storage::scratch_volume(storage::DeviceKind::unsynced, scratch_directory), options);
  load_dump(db, file, progress);
  for (const std::string& warning : file.warnings()) {
    if (warn)
      warn(text::printable(path.string()) + ": " + warning + " (these are options of belga load)");
  }
  return db;
}

}  // namespace

Origin::Origin(const fs::path& path, const fs::path& scratch_directory,
               const ProgressHook& progress, const WarningHook& warn)
    : name_(text::printable(path.string())),
      file_(store_file_at(path)),
      closed_at_(is_store() ? time_of_closing(file_) : std::nullopt),
      db_(open_origin(path, file_, scratch_directory, progress, warn)) {
  survey(progress);
}

std::optional<Reader> Origin::table(const std::string& name) const {
  if (name.empty()) return Reader(db_);
  if (!store::Access::view(db_).look_for_table(name)) return std::nullopt;
  return db_.table(name);
}

std::vector<std::string> Origin::table_names() const {
  std::vector<std::string> names = db_.tables();
  names.insert(names.begin(), "");
  return names;
}

void Origin::survey(const ProgressHook& progress) {
  std::uint64_t most_records = 0;
  for (const std::string& name : table_names()) {
    const Reader reader = table(name).value();
    const std::uint64_t before = records_;
    bool are_numbers = true;
    for (const auto [key, value] : reader.scan()) {
      if (++records_ % records_between_progress == 0 && progress)
        progress("reading the data", records_, 0);
      key_bytes_ += key.size();
      value_bytes_ += value.size();
      digest_ = storage::checksum(std::as_bytes(std::span(key)), digest_ + value.size());
      are_numbers =
          are_numbers && key.size() == sizeof(std::uint64_t) && !trace::parse_unsigned(key);
      sample(value);
    }
    if (reader.is_compressed()) compressed_records_ += records_ - before;
    if (records_ - before <= most_records) continue;
    most_records = records_ - before;
    main_table_ = name;
    has_number_keys_ = are_numbers;
  }
}

// Each value is as likely as any other to be kept.
void Origin::sample(std::string_view value) {
  constexpr std::size_t most_values = 4096;
  constexpr std::size_t most_bytes = 4096;
  if (sample_values_.size() < most_values) {
    sample_values_.emplace_back(value.substr(0, most_bytes));
  } else if (const std::uint64_t at = trace::mix(records_) % records_; at < most_values) {
    sample_values_[at] = value.substr(0, most_bytes);
  }
}

bool Origin::has_file_for(const Options& options) const {
  const Options own = db_.options();
  return closed_at_ && time_of_closing(file_) == closed_at_ && own.index == options.index &&
         own.page_bytes == options.page_bytes;
}

void Origin::copy_file(storage::Device& to, const std::function<void()>& between_parts) const {
  constexpr std::uint64_t part_bytes = 1 << 20;
  storage::Device& from = store::Access::engine(db_).device();
  const std::uint64_t size = from.size();
  const storage::AlignedBuffer buffer(part_bytes);
  to.resize(size);
  for (std::uint64_t offset = 0; offset < size; offset += part_bytes) {
    const std::span<std::byte> part(buffer.data(), std::min(part_bytes, size - offset));
    from.read(offset, part);
    to.write(offset, part);
    between_parts();
  }
  if (time_of_closing(file_) != closed_at_) {
    throw Error(ErrorCode::locked,
                name_ + " was opened for writing while it was copied; start from a backup of it");
  }
}

}  // namespace belga::replayer
