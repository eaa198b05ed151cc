// The directory of a database. Its file CURRENT says whose it is, so that one rename converts it.
#pragma once

#include <leveldb/env.h>

#include <filesystem>

namespace belga::as_leveldb {

enum class Owner { nobody, leveldb, belga };

// It changes nothing. Any file of LevelDB's counts, even without CURRENT, unless CURRENT is ours.
Owner owner_of(const std::filesystem::path& directory);

// A directory whose LOCK is held, as LevelDB would hold it.
class Directory {
 public:
  explicit Directory(std::filesystem::path path);
  ~Directory();
  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path store() const { return path_ / "belga.db"; }
  // A store on its way in or out. It counts only while CURRENT is ours and there is no other.
  std::filesystem::path spare_store() const { return path_ / "belga.db.converting"; }

  // Makes CURRENT ours, and then the spare store the store unless there is one. After a crash it
  // does what was left.
  void claim() const;
  void remove_spare_store() const;
  void remove_leveldb_files() const;  // All but CURRENT.
  void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) const;

 private:
  std::filesystem::path path_;
  leveldb::FileLock* lock_ = nullptr;
};

// Returns once the file's bytes, or the directory's names, would survive a power cut.
void make_durable(const std::filesystem::path& path);

inline std::filesystem::path log_of(const std::filesystem::path& store) {
  return store.string() + "-wal";
}

}  // namespace belga::as_leveldb
