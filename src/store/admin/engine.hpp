#pragma once

#include "store/admin/log_mirror.hpp"
#include "store/commit/committer.hpp"

namespace belga::store {

inline storage::FileOptions file_options(const Options& options) {
  return {options.direct_io,
          options.io_uring ? storage::Transfers::through_ring : storage::Transfers::at_once};
}

// The parts of one store, put together. The functions in this folder work on them.
class Engine final : public Readable, public std::enable_shared_from_this<Engine> {
 public:
  // It has no parts until it is attached to a data file.
  static std::shared_ptr<Engine> make(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const Tuning& tuning = {});
  ~Engine() override { detach(); }

  void attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found);
  void attach_read_only(std::unique_ptr<storage::Device> data);
  void detach() noexcept;
  void release_volume() noexcept { volume_.reset(); }
  void set_keys(const KeySpace& keys) { keys_ = keys; }

  // Transfers through these count as the store's.
  std::unique_ptr<storage::Device> counted(std::unique_ptr<storage::Device> device,
                                           std::size_t page_bytes);
  FoundHeader find_header(storage::Device& data);
  std::shared_ptr<ScratchSpace> open_scratch();
  IoStats io_stats() const;

  std::uint64_t token() const { return token_; }       // It tells this store from any other.
  const Options& options() const { return options_; }  // It has the store's index and page size.
  const Tuning& tuning() const { return tuning_; }
  storage::Volume& volume() const { return *volume_; }

  // These fail unless the store is open.
  DataFile& file() const { return parts().file; }
  LogFile& log() const { return parts().log; }
  Upkeep& upkeep() const { return parts().upkeep; }
  Pacer& pacer() const { return parts().pacer; }
  Committer& committer() const { return parts().committer; }
  storage::Device& device() const { return file().pager().device(); }
  LogMirror* mirror() const { return mirror_.get(); }  // Only a read-only store has one.

  void ask_for_empty_buffers() noexcept override { parts_->pacer.ask_for_empty_buffers(); }

 private:
  struct Parts {
    Parts(Engine& engine, std::unique_ptr<storage::Device> data, const FoundHeader& found);

    Pager pager;
    DataFile file;
    LogFile log;
    Intake intake;
    std::unique_ptr<Tree> tree;
    Catalog catalog;
    Upkeep upkeep;
    Pacer pacer;
    Committer committer;
  };

  Engine(std::unique_ptr<storage::Volume> volume, const Options& options, Tuning tuning);

  Parts& parts() const {
    require_open();
    return *parts_;
  }
  void tell_of_hints() noexcept override { parts_->pacer.after_hints(); }

  std::uint64_t token_;
  Options options_;
  Tuning tuning_;
  storage::IoTally page_tally_;
  storage::IoTally log_tally_;
  std::unique_ptr<storage::Volume> volume_;
  std::unique_ptr<Parts> parts_;
  std::unique_ptr<LogMirror> mirror_;
  Engine* next_inherited_ = nullptr;
};

}  // namespace belga::store
