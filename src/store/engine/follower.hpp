// A read-only store's hold on a file that a writer in another process may be changing.
//
// Invariants:
//  1. A checkpoint is read only while it is held, and only if the header still named it after the
//     hold was taken. So the writer sees the hold before it reuses any of its pages.
//  2. A checkpoint stays held until no snapshot or lookup has a version built on it.
//  3. Catching up is over once the log was read to its end under an unchanged header, or a later
//     checkpoint than the first one seen is held. Either has every write acknowledged before.
//  4. The log is read only up to the writer's fence, so a record that awaits its sync is not seen.
#pragma once

#include "storage/volume.hpp"
#include "storage/write_ahead_log.hpp"
#include "store/file/writer.hpp"

namespace belga::store {

class Follower {
 public:
  using ReadHeader = std::function<FoundHeader()>;
  using UseBatch = std::function<void(std::string_view)>;

  // A replay applies this much of the log in one draft, and so in key order.
  static constexpr std::size_t joined_bytes = std::size_t{256} << 10;

  // Holds the newest checkpoint.
  Follower(storage::Volume& volume, ReadHeader read_header);

  const FoundHeader& found() const { return found_; }
  FoundHeader newest_header() const;
  // Whether the header on the disk is still that one.
  bool is_current() const;

  // Passes on the held checkpoint's batches that it has not passed on yet.
  void read_log(const UseBatch& use);
  // The same, and throws if damage cuts the log short. With a writer at work it does not.
  void read_whole_log(const UseBatch& use);
  // Brings the writer of private pages up to the newest checkpoint and the end of its log.
  // `adopt` makes found() its base.
  void catch_up(Writer& writer, const std::function<void()>& adopt, const UseBatch& use);

 private:
  struct OldBase {
    storage::CheckpointMark mark;
    Generation replaced_in;
  };

  void hold_newest(FoundHeader found);
  void open_log_of(const Header& header);
  void release_unused(Versions& versions) noexcept;

  storage::Volume& volume_;
  storage::Sharing& sharing_;
  ReadHeader read_header_;
  bool may_change_;
  FoundHeader found_;
  bool is_adopted_ = true;
  bool is_fresh_ = true;  // Nothing has been read since the header was confirmed.
  std::unique_ptr<storage::Device> log_;
  storage::LogPosition position_;
  std::vector<OldBase> old_bases_;
};

}  // namespace belga::store
