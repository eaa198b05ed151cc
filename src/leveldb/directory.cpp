#include "as_leveldb/directory.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <optional>
#include <vector>

#include "as_leveldb/status.hpp"

namespace belga::as_leveldb {
namespace {

namespace fs = std::filesystem;

// LevelDB opens the file that CURRENT names, and fails with this text in its message. No file can
// lie inside CURRENT, so that is an I/O error, and not the damage that programs repair unasked.
constexpr std::string_view our_current =
    "CURRENT/this is a Belga store, which needs libbelga-leveldb.so\n";

bool is_leveldb_file(const fs::path& name) {
  const std::string stem = name.stem();
  const bool is_numbered = !stem.empty() && stem.find_first_not_of("0123456789") == stem.npos;
  const std::string extension = name.extension();
  return stem.starts_with("MANIFEST-") ||
         (is_numbered && (extension == ".log" || extension == ".ldb" || extension == ".sst" ||
                          extension == ".dbtmp"));
}

std::vector<fs::path> leveldb_files_in(const fs::path& directory) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory)) {
    if (is_leveldb_file(entry.path().filename())) files.push_back(entry.path());
  }
  return files;
}

std::optional<std::string> current_of(const fs::path& directory) {
  std::string text;
  const leveldb::Status status =
      leveldb::ReadFileToString(leveldb::Env::Default(), directory / "CURRENT", &text);
  if (status.IsNotFound()) return std::nullopt;
  require_ok(status);
  return text;
}

}  // namespace

Owner owner_of(const fs::path& directory) {
  if (std::error_code ignored; !fs::is_directory(directory, ignored)) return Owner::nobody;
  if (const auto current = current_of(directory))
    return current == our_current ? Owner::belga : Owner::leveldb;
  if (!leveldb_files_in(directory).empty()) return Owner::leveldb;
  return fs::exists(directory / "belga.db") ? Owner::belga : Owner::nobody;
}

void make_durable(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int failure = descriptor >= 0 && ::fsync(descriptor) == 0 ? 0 : errno;
  if (descriptor >= 0) ::close(descriptor);
  if (failure != 0)
    throw std::system_error(failure, std::generic_category(), "cannot sync " + path.string());
}

Directory::Directory(fs::path path) : path_(std::move(path)) {
  require_ok(leveldb::Env::Default()->LockFile(path_.string() + "/LOCK", &lock_));
}

Directory::~Directory() { leveldb::Env::Default()->UnlockFile(lock_); }

void Directory::rename_durably(const fs::path& from, const fs::path& to) const {
  fs::rename(from, to);
  make_durable(path_);
}

void Directory::claim() const {
  if (current_of(path_) != our_current) {
    const fs::path next = path_ / "CURRENT.next";
    require_ok(leveldb::WriteStringToFile(leveldb::Env::Default(), slice_of(our_current), next));
    make_durable(next);
    rename_durably(next, path_ / "CURRENT");
  }
  if (!fs::exists(store()) && fs::exists(spare_store())) rename_durably(spare_store(), store());
  if (!fs::exists(store())) throw Error(ErrorCode::corruption, store().string() + " is missing");
}

void Directory::remove_spare_store() const {
  fs::remove(spare_store());
  fs::remove(log_of(spare_store()));
}

void Directory::remove_leveldb_files() const {
  for (const fs::path& file : leveldb_files_in(path_)) fs::remove(file);
}

}  // namespace belga::as_leveldb
