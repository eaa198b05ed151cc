#include "harness/simulated_disk.hpp"

#include <cstring>

#include "belga/error.hpp"
#include "harness/failing_memory.hpp"
#include "storage/memory_device.hpp"

namespace belga::test {

class SimulatedDisk::Device final : public storage::Device {
 public:
  Device(Handle disk, FileName name, File file)
      : disk_(std::move(disk)), name_(name), file_(std::move(file)) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    read_many(std::array{storage::ReadRequest{offset, into}});
  }

  void read_many(std::span<const storage::ReadRequest> requests) override {
    const Running running(Running::test);
    for (const storage::ReadRequest& each : requests) {
      disk_->perform(
          {DiskCall::Kind::read, name_, each.offset, each.into.size(), &each != requests.data()},
          [&] { file_->visible().read(each.offset, each.into); },
          [&] { std::memset(each.into.data(), 0xEE, each.into.size()); });
    }
  }

  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    const Running running(Running::test);
    disk_->perform(
        {DiskCall::Kind::write, name_, offset, from.size()}, [&] { write_what_fits(offset, from); },
        [&] { write_what_fits(offset, from.first(from.size() * (disk_->random_() % 3) / 2)); });
  }

  void sync() override {
    const Running running(Running::test);
    disk_->perform(
        {DiskCall::Kind::sync, name_}, [&] { file_->sync(); },
        [&] {
          std::mt19937_64 random(disk_->random_());
          file_->fail_sync(random);
        });
  }

  std::uint64_t size() override {
    const std::lock_guard lock(disk_->mutex_);
    return file_->visible().size();
  }

  void resize(std::uint64_t bytes) override {
    const Running running(Running::test);
    disk_->perform({DiskCall::Kind::resize, name_, bytes}, [&] {
      if (disk_->room_for(*file_, bytes) < bytes) throw_full();
      disk_->account(file_->visible().size(), bytes);
      file_->resize(bytes);
    });
  }

 private:
  [[noreturn]] static void throw_full() {
    throw Error(ErrorCode::disk_full, "the simulated disk is full");
  }

  void write_what_fits(std::uint64_t offset, std::span<const std::byte> from) {
    const std::uint64_t old_bytes = file_->visible().size();
    const std::uint64_t end = disk_->room_for(*file_, offset + from.size());
    if (end > offset) file_->write(offset, from.first(end - offset));
    disk_->account(old_bytes, file_->visible().size());
    if (end < offset + from.size()) throw_full();
  }

  Handle disk_;
  FileName name_;
  File file_;
};

class SimulatedDisk::Volume final : public storage::Volume {
 public:
  explicit Volume(Handle disk) : disk_(std::move(disk)) {}

  std::string name() const override { return "simulated"; }
  bool has_data() const override { return disk_->has(FileName::data); }
  std::unique_ptr<storage::Device> open_data(bool /*writable*/) override {
    return open(FileName::data);
  }
  std::unique_ptr<storage::Device> open_log() override { return open(FileName::log); }

  std::unique_ptr<storage::Device> create_data() override {
    const Running running(Running::test);
    disk_->perform({DiskCall::Kind::open, FileName::data},
                   [&] { draft_ = std::make_shared<SimulatedFile>(); });
    return std::make_unique<Device>(disk_, FileName::data, draft_);
  }

  bool publish_data() override {
    if (has_data()) return false;
    rename(FileName::data, draft_);
    return true;
  }

  void withdraw_data() noexcept override {
    const Running running(Running::test);
    const std::lock_guard lock(disk_->mutex_);
    disk_->rename(FileName::data, nullptr);
  }

  std::unique_ptr<storage::Device> create_log() override {
    const Running running(Running::test);
    if (disk_->has(FileName::log)) throw Error(ErrorCode::io, "the simulated log exists");
    const auto log = std::make_shared<SimulatedFile>();
    rename(FileName::log, log);
    return std::make_unique<Device>(disk_, FileName::log, log);
  }

  void remove_old_log() override { remove_log(); }
  void remove_log() override { rename(FileName::log, nullptr); }
  storage::Pairing pairing() noexcept override { return storage::Pairing::together; }

  void sync_names() override {
    const Running running(Running::test);
    const bool names_data = disk_->names_[static_cast<int>(FileName::data)].size() > 1;
    disk_->perform({DiskCall::Kind::sync_names, names_data ? FileName::data : FileName::log}, [&] {
      for (Name& name : disk_->names_) name.erase(name.begin(), name.end() - 1);
    });
  }

  std::unique_ptr<storage::Device> open_scratch() override {
    return std::make_unique<storage::MemoryDevice>();
  }

  std::uint64_t random_number() override {
    const std::lock_guard lock(disk_->mutex_);
    return std::uniform_int_distribution<std::uint64_t>()(disk_->random_);
  }

 private:
  std::unique_ptr<storage::Device> open(FileName name) {
    const Running running(Running::test);
    File file;
    disk_->perform({DiskCall::Kind::open, name}, [&] { file = disk_->visible(name); });
    return file ? std::make_unique<Device>(disk_, name, file) : nullptr;
  }

  void rename(FileName name, const File& file) {
    const Running running(Running::test);
    disk_->perform({DiskCall::Kind::name, name}, [&] { disk_->rename(name, file); });
  }

  Handle disk_;
  File draft_;
};

std::unique_ptr<storage::Volume> SimulatedDisk::volume() {
  return std::make_unique<Volume>(shared_from_this());
}

SimulatedDisk::Handle SimulatedDisk::after_power_cut(std::mt19937_64& random) const {
  const std::lock_guard lock(mutex_);
  Handle disk = blank(random());
  for (std::size_t i = 0; i < names_.size(); ++i) {
    if (const File& file = names_[i][random() % names_[i].size()]) {
      disk->names_[i] = {std::make_shared<SimulatedFile>(file->after_power_cut(random))};
    }
  }
  return disk;
}

SimulatedDisk::Handle SimulatedDisk::after_kill() const {
  const std::lock_guard lock(mutex_);
  Handle disk = blank(random_());
  disk->names_ = names_;
  for (Name& name : disk->names_) {
    for (File& file : name) file = file ? std::make_shared<SimulatedFile>(*file) : nullptr;
  }
  return disk;
}

void SimulatedDisk::rename(FileName name, File file) {
  if (visible(name) == file) return;
  if (has(name)) account(visible(name)->visible().size(), 0);
  names_[static_cast<int>(name)].push_back(std::move(file));
}

void SimulatedDisk::perform(const DiskCall& call, const std::function<void()>& work,
                            const std::function<void()>& on_failure) {
  const Outcome outcome = decide ? decide(call) : Outcome::done;
  const std::lock_guard lock(mutex_);
  if (outcome == Outcome::done) work();
  if (outcome != Outcome::failed) return;
  if (on_failure) on_failure();
  throw Error(ErrorCode::io, "the simulated disk failed");
}

std::uint64_t SimulatedDisk::room_for(const SimulatedFile& file, std::uint64_t wanted) const {
  return spare_bytes ? std::min(wanted, file.visible().size() + *spare_bytes) : wanted;
}

void SimulatedDisk::account(std::uint64_t old_bytes, std::uint64_t new_bytes) {
  if (spare_bytes) *spare_bytes = *spare_bytes + old_bytes - new_bytes;
}

}  // namespace belga::test
