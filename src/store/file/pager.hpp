// An open data file: its pool, its free space and its checkpoints.
//
// Invariants:
//  1. No page of the last checkpoint is overwritten before both headers name a later one.
//  2. A header is written only after all pages that it leads to are synced, and only while the
//     other header is whole and synced.
//  3. Once a sync or a header write has failed, no transaction begins.
#pragma once

#include <thread>

#include "storage/counting_device.hpp"
#include "store/file/page_codec.hpp"
#include "store/file/versions.hpp"

namespace belga::store {

class Transaction;

class Pager {
 public:
  Pager(std::unique_ptr<storage::Device> device, const FoundHeader& found, std::size_t pool_bytes,
        bool read_only, Versions& versions);

  const Pages& pages() const { return pages_; }
  const Versions& versions() const { return versions_; }
  storage::Device& device() { return counter_; }
  storage::IoCounts counts() const { return counter_.counts(); }
  bool read_only() const { return read_only_; }

  // Runs and commits a change of shape that leaves the records as they are. It is skipped, and
  // leaves no trace, if another writer is at work or pages cannot be written.
  bool try_restructure(const std::function<void(Transaction&)>& change);

  // Marks the writer while it runs the user's code, which may call the store again.
  class CallingBack {
   public:
    explicit CallingBack(Pager& pager) : pager_(pager) {
      pager_.caller_ = std::this_thread::get_id();
    }
    ~CallingBack() { pager_.caller_ = std::thread::id(); }
    CallingBack(const CallingBack&) = delete;
    CallingBack& operator=(const CallingBack&) = delete;

   private:
    Pager& pager_;
  };
  bool is_called_back() const { return caller_.load() == std::this_thread::get_id(); }

  // Everything below needs this lock.
  std::mutex& writer_mutex() { return writer_mutex_; }

  const Header& header() const { return header_; }
  const TreeState& tree() const { return tree_; }
  SlotMap& slots() { return slots_; }
  bool changed_since_checkpoint() const { return generation_ != header_.generation; }
  bool has_written() const { return counts().writes > 0; }
  std::optional<std::size_t> damaged_header() const;

  void checkpoint() { checkpoint(tree_, generation_); }
  // Frees the pages that no reader can reach any more.
  void reclaim();
  // The same, once the lookups that are under way have finished.
  void reclaim_after_readers();

  // For steps whose failure leaves the disk's contents unknown.
  void or_refuse_writes(const std::function<void()>& step);
  bool refuses_writes() const { return !failure_.empty(); }
  void require_writable() const;

 private:
  friend class Transaction;
  void checkpoint(const TreeState& tree, Generation generation);
  void release(Extent extent);
  void pay_for_slot_map();

  std::unique_ptr<storage::Device> device_;
  storage::CountingDevice counter_;
  PageChecksums codec_;
  storage::BufferPool pool_;
  Pages pages_;
  Versions& versions_;
  bool read_only_;
  std::atomic<std::thread::id> caller_;

  alignas(storage::cache_line_bytes) std::mutex writer_mutex_;
  Header header_;
  std::optional<std::size_t> odd_header_;
  bool odd_header_damaged_;
  SlotMap slots_;
  TreeState tree_;
  Generation generation_;
  std::string failure_;
  std::uint32_t restructures_to_skip_ = 0;
  std::size_t frames_paid_ = 0;
  // The running transaction's, kept here so that their memory is reused.
  std::vector<Extent> born_;
  std::vector<Replaced> replaced_;
};

}  // namespace belga::store
