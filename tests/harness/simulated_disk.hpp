// A disk with one store on it, which can fail, fill up and lose power.
#pragma once

#include <functional>
#include <mutex>
#include <set>

#include "harness/simulated_file.hpp"
#include "storage/volume.hpp"
#include "store/file/header.hpp"

namespace belga::test {

enum class FileName { data, log };

struct DiskCall {
  enum class Kind { read, write, sync, sync_names, resize, open, name, look_at_locks };
  Kind kind;
  FileName file;  // For sync_names: the data file if its name is unsynced.
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;
  bool joins_previous = false;  // A read that is in flight together with the one before.

  bool is_sync() const { return kind == Kind::sync || kind == Kind::sync_names; }
  bool writes_header() const {
    return kind == Kind::write && file == FileName::data && offset <= store::header_bytes;
  }
  bool changes_disk() const {
    return kind != Kind::read && kind != Kind::open && kind != Kind::look_at_locks;
  }
};

enum class Outcome {
  done,
  failed,   // It throws. A write may have been made in part or in full.
  full,     // The same, with the error disk_full, as on a file system that has holes or copies.
  skipped,  // It returns, having done nothing.
  killed,   // The writer is killed before it.
};

class SimulatedDisk : public std::enable_shared_from_this<SimulatedDisk> {
 public:
  using Handle = std::shared_ptr<SimulatedDisk>;
  explicit SimulatedDisk(std::uint64_t seed) : random_(seed) {}
  static Handle blank(std::uint64_t seed = 1) { return std::make_shared<SimulatedDisk>(seed); }

  // Each stands for a process of its own.
  std::unique_ptr<storage::Volume> volume();
  // Its locks end, and each of its later calls fails without reaching the disk.
  void kill_writer();
  // Of several shared writers, the one that this belongs to is from now on the writer.
  void regard_as_writer(storage::Sharing& opener);

  // Asked before each call, in the caller's thread and with no lock held.
  std::function<Outcome(const DiskCall&)> decide;
  // How much more the files may grow. A write takes what is left before it fails.
  std::optional<std::uint64_t> spare_bytes;
  void limit_growth(std::optional<std::uint64_t> bytes);  // Sets that while a thread is at work.

  // New disks, without `decide` or `spare_bytes`. This one goes on unharmed.
  Handle after_power_cut(std::mt19937_64& random) const;
  Handle after_kill() const;  // The kernel still has the unsynced changes.

  bool has(FileName name) const;
  SimulatedFile& file(FileName name) const { return *visible(name); }

 private:
  class Device;
  class Process;
  class Volume;
  using File = std::shared_ptr<SimulatedFile>;
  // What a name has led to since it was last synced, the latest last.
  using Name = std::vector<File>;

  const File& visible(FileName name) const { return names_[static_cast<int>(name)].back(); }
  void rename(FileName name, File file);
  // Runs `work` and `on_failure` under the lock.
  void perform(const Process& caller, const DiskCall& call, const std::function<void()>& work,
               const std::function<void()>& on_failure = {});
  // The largest size up to `wanted` that the file can have now.
  std::uint64_t room_for(const SimulatedFile& file, std::uint64_t wanted) const;
  void account(std::uint64_t old_bytes, std::uint64_t new_bytes);

  mutable std::mutex mutex_;
  mutable std::minstd_rand random_;  // For the store, and what a failed call leaves behind.
  std::array<Name, 2> names_ = {Name{nullptr}, Name{nullptr}};
  std::multiset<std::uint64_t> held_marks_;
  std::set<Process*> processes_;
  Process* writer_ = nullptr;
};

}  // namespace belga::test
