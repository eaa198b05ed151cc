#include "as_leveldb/recordings.hpp"

#include <unistd.h>

#include <mutex>
#include <set>
#include <utility>

#include "as_leveldb/status.hpp"

namespace belga::as_leveldb {
namespace {

struct Recordings {
  std::mutex mutex;
  std::set<const Db*> stores;
  unsigned last_number = 0;
  pid_t process = 0;
};

// It is never destroyed, since a static object of the program may close its database later.
Recordings& recordings() {
  static Recordings& all = *new Recordings;
  return all;
}

void complete_recordings() {
  Recordings& all = recordings();
  if (all.process != ::getpid()) return;
  const std::lock_guard lock(all.mutex);
  for (const Db* db : all.stores) guarded([db] { db->stop_recording(); });
}

}  // namespace

std::optional<std::string> start_recording(const Db& db) {
  const char* const stem = ::secure_getenv("BELGA_RECORD");
  if (stem == nullptr || *stem == '\0') return std::nullopt;
  Recordings& all = recordings();
  const std::lock_guard lock(all.mutex);
  if (std::exchange(all.process, ::getpid()) == 0) std::atexit(complete_recordings);
  // The traces of earlier runs, and of other processes, are passed over.
  for (;;) {
    const std::string path = stem + ("." + std::to_string(++all.last_number));
    try {
      db.record(path);
      all.stores.insert(&db);
      return path;
    } catch (const Error&) {
      if (!std::filesystem::exists(std::filesystem::symlink_status(path))) throw;
    }
  }
}

void forget_recording(const Db& db) {
  const std::lock_guard lock(recordings().mutex);
  recordings().stores.erase(&db);
}

}  // namespace belga::as_leveldb
