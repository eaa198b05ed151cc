#include "as_leveldb/repair.hpp"

#include "as_leveldb/directory.hpp"
#include "belga/records.hpp"
#include "belga/text.hpp"

namespace belga::as_leveldb {
namespace {

namespace fs = std::filesystem;

bool is_sound(const fs::path& store) {
  try {
    Db db(store, {.create_if_missing = false});
    const bool has_no_damage = db.check().empty();
    db.close();
    return has_no_damage;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) throw;
    return false;
  }
}

void salvage_into(const fs::path& damaged, Db& db) {
  std::string text;
  std::string key;
  std::string value;
  dump(damaged, {}, {.salvage = true}, [&](std::string_view piece) {
    std::string_view left = text += piece;
    for (std::size_t end = 0; (end = left.find('\n')) != left.npos; left.remove_prefix(end + 1)) {
      const std::size_t tab = left.find('\t');
      if (!text::unescape(left.substr(0, tab), key) ||
          !text::unescape(left.substr(tab + 1, end - tab - 1), value))
        throw Error(ErrorCode::corruption, "a salvaged record cannot be read back");
      db.put(key, value);
    }
    text.erase(0, text.size() - left.size());
  });
}

fs::path free_name_in(const fs::path& directory) {
  fs::create_directory(directory);
  fs::path name = directory / "belga.db";
  for (int number = 2; fs::exists(name); ++number)
    name = directory / ("belga-" + std::to_string(number) + ".db");
  return name;
}

}  // namespace

void repair(const fs::path& path) {
  const Directory directory(path);
  directory.claim();
  if (is_sound(directory.store())) return;
  directory.remove_spare_store();
  Db db(directory.spare_store(), {.sync = false});
  salvage_into(directory.store(), db);
  db.close();
  const fs::path kept = free_name_in(path / "lost");
  directory.rename_durably(directory.store(), kept);
  if (fs::exists(log_of(directory.store())))
    directory.rename_durably(log_of(directory.store()), log_of(kept));
  directory.claim();
}

void destroy(const fs::path& path) {
  {
    const Directory directory(path);
    directory.remove_spare_store();
    directory.remove_leveldb_files();
    // Without CURRENT the store is still whole, so a crash leaves all or nothing.
    for (const char* name : {"CURRENT", "belga.db", "belga.db-wal", "LOG", "LOG.old"})
      fs::remove(path / name);
  }
  std::error_code ignored;  // Other files stay, as with LevelDB.
  fs::remove(path / "LOCK", ignored);
  leveldb::Env::Default()->RemoveDir(path);
}

}  // namespace belga::as_leveldb
