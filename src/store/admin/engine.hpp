#pragma once

#include "store/admin/lease.hpp"
#include "store/admin/metrics.hpp"
#include "store/commit/committer.hpp"

namespace belga::store {

inline storage::FileOptions file_options(const Options& options) {
  return {options.direct_io,
          options.io_uring ? storage::Transfers::through_ring : storage::Transfers::at_once};
}

class SharedWriter;

// Throws unless the budget is enough for the options' page size.
void check_budget(const Options& options);

// The parts of one store, put together. The functions in this folder work on them.
class Engine final : public Readable, public std::enable_shared_from_this<Engine> {
 public:
  // It has no parts until it is attached to a data file.
  static std::shared_ptr<Engine> make(std::unique_ptr<storage::Volume> volume,
                                      const Options& options, const Tuning& tuning = {});
  static std::shared_ptr<Engine> make_for_takeover(const Engine& shared,
                                                   std::shared_ptr<storage::Volume> volume);
  ~Engine() override;

  void attach(std::unique_ptr<storage::Device> counted_data, const FoundHeader& found);
  void attach_read_only(std::unique_ptr<storage::Device> data);
  SharedWriter& make_shared_writer();
  void start_lease() { lease_.start(*mirror_, options_.background); }
  void detach() noexcept;
  void release_volume() noexcept { volume_.reset(); }
  void set_keys(const KeySpace& keys) { keys_ = keys; }

  // Transfers through these count as the store's.
  std::unique_ptr<storage::Device> counted(std::unique_ptr<storage::Device> device,
                                           std::size_t page_bytes);
  FoundHeader find_header(storage::Device& data);
  std::shared_ptr<ScratchSpace> open_scratch();
  IoStats io_stats() const;
  Metrics::Figures metrics() { return metrics_.of(*this); }
  // What the index keeps of the budget, outside the pool.
  std::size_t index_memory_bytes() const;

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
  // The engine that may change the tree in the turn that the caller has.
  Engine& sole_writer() const { return static_cast<Engine&>(committer().sole_writer().store()); }
  storage::Device& device() const { return file().pager().device(); }
  // A read-only store has one, and so has a shared writer. The rest is only a shared writer's.
  LogMirror* mirror() const { return mirror_.get(); }
  SharedWriter& shared_writer() const { return *shared_writer_; }
  Lease& lease() { return lease_; }
  WriteBan& shared_ban() { return shared_ban_; }
  bool is_takeover() const { return options_.shared_writers && !follows_log(); }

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

  Engine(std::shared_ptr<storage::Volume> volume, const Options& options, Tuning tuning,
         std::shared_ptr<Instruments> instruments, bool is_shared);
  static std::shared_ptr<Engine> own(Engine* engine);

  bool follows_log() const { return options_.read_only || is_shared_; }
  std::size_t budget_bytes() const;

  Parts& parts() const {
    require_open();
    return *parts_;
  }
  void tell_of_hints() noexcept override { parts_->pacer.after_hints(); }
  void begin_visit() override;
  void end_visit() noexcept override;

  std::uint64_t token_;
  Options options_;
  Tuning tuning_;
  std::shared_ptr<storage::Volume> volume_;
  WriteBan shared_ban_{*volume_};
  std::unique_ptr<Parts> parts_;
  std::unique_ptr<LogMirror> mirror_;
  Lease lease_;
  std::unique_ptr<SharedWriter> shared_writer_;
  Metrics metrics_;
  Engine* next_inherited_ = nullptr;
};

}  // namespace belga::store
