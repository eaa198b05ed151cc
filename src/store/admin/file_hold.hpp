// A read-only store's hold on a file that a writer in another process may be changing.
//
// Invariants:
//  1. A checkpoint is read only while it is held, and only if the header still named it after the
//     hold was taken. So the writer sees the hold before it reuses any of its pages.
//  2. A checkpoint stays held until no snapshot or lookup has a version built on it.
//  3. The log is read only up to the writer's fence, so a record that awaits its sync is not seen.
//  4. Shared writers fence single records. Those are read as soon as a later one has no fence,
//     because that one may have been acknowledged.
#pragma once

#include "storage/volume.hpp"
#include "store/file/versions.hpp"

namespace belga::store {

enum class FencedRecords { leave, read };

class FileHold {
 public:
  using ReadHeader = std::function<FoundHeader()>;
  using UseBatch = std::function<void(std::string_view)>;

  // Holds the newest checkpoint.
  FileHold(storage::Volume& volume, ReadHeader read_header);

  const FoundHeader& found() const { return found_; }
  bool may_change() const { return may_change_; }
  bool has_log() const { return log_ != nullptr; }
  const std::shared_ptr<storage::Device>& log() const { return log_; }
  bool has_writer() const { return sharing_.has_writer(); }
  FoundHeader newest_header() const;
  // Whether the header on the disk is still that of the held checkpoint.
  bool is_current() const;

  // Moves on to the newest checkpoint, if there is a later one. Returns whether there was.
  bool move_on();
  // The same after some time, in which the files may have been replaced.
  void look_again();

  // For a store that nobody is reading. The checkpoint may then be read again only if it is still
  // the newest after hold_again, or after look_again.
  void let_go() noexcept;
  void hold_again();

  // Passes on the held checkpoint's batches from this position on, and moves it past each. Returns
  // the position after the fenced records that it left.
  storage::LogPosition read_log(storage::LogPosition& position, FencedRecords fenced,
                                const UseBatch& use);
  bool is_log_synced(std::uint64_t logged) const { return sharing_.is_log_synced(logged); }
  // Throws if damage has cut the log short here. No writer may have been at work when it was read.
  void require_log_ends(const storage::LogPosition& position);

  // From this generation on, versions are built on the held checkpoint.
  void note_adopted(Generation generation) noexcept;
  void release_unused(Versions& versions) noexcept;

 private:
  struct OldBase {
    storage::CheckpointMark mark;
    Generation replaced_in;
  };

  void hold_newest(FoundHeader found);
  bool move_to(const FoundHeader& newest);
  void open_log_of(const Header& header);
  std::uint64_t log_fence() const;
  storage::LogPosition read_records(storage::LogPosition& position, FencedRecords fenced,
                                    const UseBatch& use);

  storage::Volume& volume_;
  storage::Sharing& sharing_;
  ReadHeader read_header_;
  bool may_change_;
  FoundHeader found_;
  bool is_held_ = false;
  std::shared_ptr<storage::Device> log_;
  std::vector<OldBase> old_bases_;
};

}  // namespace belga::store
