#include "harness/simulated_disk.hpp"

#include <cstring>
#include <thread>

#include "belga/error.hpp"
#include "harness/failing_memory.hpp"
#include "storage/memory_device.hpp"

namespace belga::test {
namespace {

[[noreturn]] void throw_full() { throw Error(ErrorCode::disk_full, "the simulated disk is full"); }

}  // namespace

// What one opener of the store has locked.
class SimulatedDisk::Process final : public storage::Sharing, public storage::Turns {
 public:
  using Mark = storage::CheckpointMark;

  // Twins die together.
  Process(Handle disk, const Process* twin)
      : fate_(twin != nullptr ? twin->fate_ : std::make_shared<std::atomic<bool>>(false)),
        disk_(std::move(disk)) {
    const std::lock_guard lock(disk_->mutex_);
    disk_->processes_.insert(this);
  }
  ~Process() override {
    const std::lock_guard lock(disk_->mutex_);
    for (const std::uint64_t mark : marks_) disk_->held_marks_.extract(mark);
    if (disk_->writer_ == this) disk_->writer_ = nullptr;
    disk_->processes_.erase(this);
  }

  bool is_possible() const override { return true; }
  bool for_each_held(const std::function<void(Mark)>& visit) noexcept override try {
    const Running running(Running::test);
    disk_->perform(*this, {DiskCall::Kind::look_at_locks, FileName::data}, [&] {
      for (const std::uint64_t mark : disk_->held_marks_) visit(Mark(mark));
    });
    return true;
  } catch (const Error&) {
    return false;
  }
  void fence_whole_log() noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    fence_ = 0;
  }
  void move_log_fence(std::uint64_t logged) noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    if (fence_) fence_ = std::max(*fence_, logged);
  }

  void hold(Mark mark) override {
    const Running running(Running::test);
    const std::lock_guard lock(disk_->mutex_);
    if (marks_.insert(mark.number()).second) disk_->held_marks_.insert(mark.number());
  }
  void release(Mark mark) noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    if (marks_.erase(mark.number()) > 0) disk_->held_marks_.extract(mark.number());
  }
  bool has_writer() override {
    return any_other([](const Process& other) { return other.is_writer; });
  }
  std::optional<std::uint64_t> log_fence(std::uint64_t first) override {
    std::optional<std::uint64_t> found;
    any_other([&](const Process& other) {
      if (other.log == log && other.fence_) found = std::max(*other.fence_, first);
      return found.has_value();
    });
    return found;
  }
  bool has_record_fence(std::uint64_t first, std::uint64_t end) override {
    return any_other([&](const Process& other) {
      return other.log == log && other.record_fence_ >= first && other.record_fence_ < end;
    });
  }
  bool is_log_synced(std::uint64_t logged) override {
    return any_other(
        [&](const Process& other) { return other.log == log && other.synced >= logged; });
  }

  // The tests open and close shared writers one at a time.
  void shut_door() override {}
  void open_door() noexcept override {}
  void leave() noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    is_writer = false;
  }
  bool take_turn(Deadline /*deadline*/) override {
    for (;; std::this_thread::yield()) {
      const std::lock_guard lock(disk_->mutex_);
      has_turn_ = !any_other_locked([](const Process& other) { return other.has_turn_; });
      if (has_turn_) return true;
    }
  }
  void end_turn() noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    has_turn_ = false;
  }
  void fence_record(std::uint64_t logged) override {
    const std::lock_guard lock(disk_->mutex_);
    record_fence_ = logged;
  }
  void end_fence(std::uint64_t synced_end) noexcept override {
    const std::lock_guard lock(disk_->mutex_);
    record_fence_.reset();
    synced = std::max(synced, synced_end);
  }

  bool is_dead() const { return *fate_; }
  void die() { *fate_ = true; }

  // The disk's lock guards these.
  File log;
  std::uint64_t synced = 0;
  bool is_writer = false;

 private:
  template <typename Test>
  bool any_other_locked(const Test& test) const {
    return std::ranges::any_of(disk_->processes_, [&](const Process* other) {
      return other != this && !other->is_dead() && test(*other);
    });
  }
  template <typename Test>
  bool any_other(const Test& test) const {
    const std::lock_guard lock(disk_->mutex_);
    return any_other_locked(test);
  }

  std::shared_ptr<std::atomic<bool>> fate_;
  Handle disk_;
  std::set<std::uint64_t> marks_;
  std::optional<std::uint64_t> fence_;
  std::optional<std::uint64_t> record_fence_;
  bool has_turn_ = false;
};

class SimulatedDisk::Device final : public storage::Device {
 public:
  Device(Handle disk, std::shared_ptr<const Process> process, FileName name, File file)
      : disk_(std::move(disk)), process_(std::move(process)), name_(name), file_(std::move(file)) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    read_many(std::array{storage::ReadRequest{offset, into}});
  }

  void read_many(std::span<const storage::ReadRequest> requests) override {
    const Running running(Running::test);
    for (const storage::ReadRequest& each : requests) {
      disk_->perform(
          *process_,
          {DiskCall::Kind::read, name_, each.offset, each.into.size(), &each != requests.data()},
          [&] { file_->visible().read(each.offset, each.into); },
          [&] { std::memset(each.into.data(), 0xEE, each.into.size()); });
    }
  }

  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    const Running running(Running::test);
    disk_->perform(
        *process_, {DiskCall::Kind::write, name_, offset, from.size()},
        [&] { write_what_fits(offset, from); },
        [&] { write_what_fits(offset, from.first(from.size() * (disk_->random_() % 3) / 2)); });
  }

  void sync() override {
    const Running running(Running::test);
    disk_->perform(
        *process_, {DiskCall::Kind::sync, name_}, [&] { file_->sync(); },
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
    disk_->perform(*process_, {DiskCall::Kind::resize, name_, bytes}, [&] {
      if (disk_->room_for(*file_, bytes) < bytes) throw_full();
      disk_->account(file_->visible().size(), bytes);
      file_->resize(bytes);
    });
  }

 private:
  void write_what_fits(std::uint64_t offset, std::span<const std::byte> from) {
    const std::uint64_t old_bytes = file_->visible().size();
    const std::uint64_t end = disk_->room_for(*file_, offset + from.size());
    if (end > offset) file_->write(offset, from.first(end - offset));
    disk_->account(old_bytes, file_->visible().size());
    if (end < offset + from.size()) throw_full();
  }

  Handle disk_;
  std::shared_ptr<const Process> process_;
  FileName name_;
  File file_;
};

class SimulatedDisk::Volume final : public storage::Volume {
 public:
  explicit Volume(Handle disk, const Process* twin = nullptr)
      : disk_(std::move(disk)), process_(std::make_shared<Process>(disk_, twin)) {}

  std::string name() const override { return "simulated"; }
  bool has_data() const override { return disk_->has(FileName::data); }
  std::unique_ptr<storage::Device> open_data(bool writable) override {
    if (writable) become_writer();
    return open(FileName::data);
  }
  std::unique_ptr<storage::Device> open_log() override { return open(FileName::log); }

  std::unique_ptr<storage::Device> create_data() override {
    const Running running(Running::test);
    disk_->perform(*process_, {DiskCall::Kind::open, FileName::data},
                   [&] { draft_ = std::make_shared<SimulatedFile>(); });
    return std::make_unique<Device>(disk_, process_, FileName::data, draft_);
  }

  bool publish_data() override {
    if (has_data()) return false;
    draft_->link();
    rename(FileName::data, draft_);
    return true;
  }

  void withdraw_data() noexcept override {
    const Running running(Running::test);
    const std::lock_guard lock(disk_->mutex_);
    if (!process_->is_dead()) disk_->rename(FileName::data, nullptr);
  }

  std::unique_ptr<storage::Device> create_log() override {
    const Running running(Running::test);
    if (disk_->has(FileName::log)) throw Error(ErrorCode::io, "the simulated log exists");
    const auto log = std::make_shared<SimulatedFile>();
    rename(FileName::log, log);
    use_log(log);
    return std::make_unique<Device>(disk_, process_, FileName::log, log);
  }

  void remove_old_log() override { remove_log(); }
  void remove_log() override { rename(FileName::log, nullptr); }
  storage::Pairing pairing() noexcept override { return storage::Pairing::together; }

  void sync_names() override {
    const Running running(Running::test);
    const bool names_data = disk_->names_[static_cast<int>(FileName::data)].size() > 1;
    disk_->perform(*process_,
                   {DiskCall::Kind::sync_names, names_data ? FileName::data : FileName::log}, [&] {
                     for (Name& name : disk_->names_) name.erase(name.begin(), name.end() - 1);
                     if (disk_->visible(FileName::data)) disk_->file(FileName::data).sync_name();
                   });
  }

  std::unique_ptr<storage::Device> open_scratch() override {
    return std::make_unique<storage::MemoryDevice>();
  }

  storage::Sharing& sharing() override { return *process_; }
  storage::Turns& share_writing() override { return *process_; }
  std::unique_ptr<storage::Volume> twin() const override {
    const Running running(Running::test);
    return std::make_unique<Volume>(disk_, process_.get());
  }
  std::unique_ptr<storage::Device> open_log_to_append() override { return open(FileName::log); }

  std::uint64_t random_number() override {
    const std::lock_guard lock(disk_->mutex_);
    return std::uniform_int_distribution<std::uint64_t>()(disk_->random_);
  }

 private:
  std::unique_ptr<storage::Device> open(FileName name) {
    const Running running(Running::test);
    File file;
    disk_->perform(*process_, {DiskCall::Kind::open, name}, [&] { file = disk_->visible(name); });
    if (name == FileName::log) use_log(file);
    return file ? std::make_unique<Device>(disk_, process_, name, file) : nullptr;
  }

  void rename(FileName name, const File& file) {
    const Running running(Running::test);
    disk_->perform(*process_, {DiskCall::Kind::name, name}, [&] { disk_->rename(name, file); });
  }

  void become_writer() {
    const std::lock_guard lock(disk_->mutex_);
    // A shared writer comes here again for each takeover.
    if (!std::exchange(process_->is_writer, true)) disk_->writer_ = process_.get();
  }

  void use_log(const File& log) {
    const std::lock_guard lock(disk_->mutex_);
    if (std::exchange(process_->log, log) != log) process_->synced = 0;
  }

  Handle disk_;
  std::shared_ptr<Process> process_;
  File draft_;
};

std::unique_ptr<storage::Volume> SimulatedDisk::volume() {
  return std::make_unique<Volume>(shared_from_this());
}

void SimulatedDisk::kill_writer() {
  const std::lock_guard lock(mutex_);
  if (Process* const writer = std::exchange(writer_, nullptr)) writer->die();
}

void SimulatedDisk::regard_as_writer(storage::Sharing& opener) {
  const std::lock_guard lock(mutex_);
  writer_ = &dynamic_cast<Process&>(opener);
}

void SimulatedDisk::limit_growth(std::optional<std::uint64_t> bytes) {
  const std::lock_guard lock(mutex_);
  spare_bytes = bytes;
}

bool SimulatedDisk::has(FileName name) const {
  const std::lock_guard lock(mutex_);
  return visible(name) != nullptr;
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
  if (visible(name)) account(visible(name)->visible().size(), 0);
  names_[static_cast<int>(name)].push_back(std::move(file));
}

void SimulatedDisk::perform(const Process& caller, const DiskCall& call,
                            const std::function<void()>& work,
                            const std::function<void()>& on_failure) {
  const Outcome outcome = decide && !caller.is_dead() ? decide(call) : Outcome::done;
  if (outcome == Outcome::killed) kill_writer();
  const std::lock_guard lock(mutex_);
  if (caller.is_dead()) throw Error(ErrorCode::io, "the simulated process was killed");
  if (outcome == Outcome::done) work();
  if (outcome != Outcome::failed && outcome != Outcome::full) return;
  if (on_failure) on_failure();
  if (outcome == Outcome::full) throw_full();
  throw Error(ErrorCode::io, "the simulated disk failed");
}

std::uint64_t SimulatedDisk::room_for(const SimulatedFile& file, std::uint64_t wanted) const {
  return spare_bytes ? std::min(wanted, file.visible().size() + *spare_bytes) : wanted;
}

void SimulatedDisk::account(std::uint64_t old_bytes, std::uint64_t new_bytes) {
  if (spare_bytes) *spare_bytes = *spare_bytes + old_bytes - new_bytes;
}

}  // namespace belga::test
