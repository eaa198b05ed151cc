#include "store/admin/file_hold.hpp"

#include "storage/invariant.hpp"
#include "storage/log_reader.hpp"
#include "store/admin/hidden_log.hpp"
#include "store/buffer/batch.hpp"

namespace belga::store {
namespace {

constexpr Generation not_yet_replaced = UINT64_MAX;

// Whether a writer of this store can have put `later` in the place of `held`.
bool can_follow(const Header& held, const Header& later) {
  return later.store_id == held.store_id &&
         (later.checkpoint > held.checkpoint || later.checksum == held.checksum);
}

}  // namespace

FileHold::FileHold(storage::Volume& volume, ReadHeader read_header)
    : volume_(volume),
      sharing_(volume.sharing()),
      read_header_(std::move(read_header)),
      may_change_(sharing_.is_possible()),
      found_(newest_header()) {
  may_change_ = may_change_ && found_.header.version > 1;  // Format 1's locking keeps writers out.
  hold_newest(found_);
}

// A writer may tear a header, or cut the file, just as it is read.
FoundHeader FileHold::newest_header() const {
  for (int tries_left = may_change_ ? 3 : 0; tries_left > 0; --tries_left) {
    std::optional<FoundHeader> found;
    damage_in([&] { found = read_header_(); });
    if (found && (!found->odd_copy_damaged || !sharing_.has_writer())) return *found;
  }
  return read_header_();
}

bool FileHold::is_current() const {
  return !may_change_ || newest_header().header.checkpoint == found_.header.checkpoint;
}

// The log is opened before the header is confirmed, so that it is this checkpoint's.
void FileHold::hold_newest(FoundHeader found) {
  for (;;) {
    const storage::CheckpointMark mark = found.header.mark();
    const std::uint64_t checkpoint = found.header.checkpoint;
    if (may_change_) sharing_.hold(mark);
    try {
      open_log_of(found.header);
      if (may_change_) found = newest_header();
    } catch (...) {
      sharing_.release(mark);
      throw;
    }
    if (found.header.checkpoint == checkpoint) break;
    sharing_.release(mark);
  }
  found_ = found;
  is_held_ = true;
}

void FileHold::let_go() noexcept {
  if (std::exchange(is_held_, false)) sharing_.release(found_.header.mark());
}

void FileHold::hold_again() {
  sharing_.hold(found_.header.mark());
  is_held_ = true;
}

void FileHold::open_log_of(const Header& header) {
  log_ = header.may_have_log() ? volume_.open_log() : nullptr;
}

bool FileHold::move_to(const FoundHeader& newest) {
  if (!is_held_) {
    hold_newest(newest);
    return true;
  }
  if (newest.header.checkpoint == found_.header.checkpoint) return false;
  old_bases_.reserve(old_bases_.size() + 1);
  const storage::CheckpointMark old = found_.header.mark();
  hold_newest(newest);
  old_bases_.push_back({old, not_yet_replaced});
  return true;
}

bool FileHold::move_on() { return may_change_ && move_to(newest_header()); }

void FileHold::look_again() {
  if (volume_.pairing() == storage::Pairing::data_removed) volume_.throw_removed();
  const FoundHeader newest = newest_header();
  if (!can_follow(found_.header, newest.header)) volume_.throw_overwritten();
  if (!move_to(newest)) open_log_of(found_.header);
}

// A writer of format 2 counts the logs of its odd checkpoints from 2^40.
std::uint64_t FileHold::log_fence() const {
  const Header& header = found_.header;
  const std::uint64_t origin = header.tells_of_log() ? 0 : header.checkpoint % 2 << 40;
  const std::optional<std::uint64_t> fence = sharing_.log_fence(origin);
  return fence ? *fence - origin : UINT64_MAX;
}

// A shared writer fences each record just before it writes it, so fences are looked for after the
// read.
storage::LogPosition FileHold::read_records(storage::LogPosition& position, FencedRecords fenced,
                                            const UseBatch& use) {
  const std::uint64_t end = log_fence();
  const auto is_fenced = [this](std::uint64_t at) { return sharing_.has_record_fence(at, at + 1); };
  std::uint64_t settled_end = fenced == FencedRecords::read ? UINT64_MAX : 0;
  std::uint64_t blocks_seen = 0;
  bool block_has_fence = false;
  storage::LogReader reader(*log_, position);
  while (const std::optional<std::string_view> batch = reader.next(end)) {
    if (std::exchange(blocks_seen, reader.blocks_read()) != reader.blocks_read())
      block_has_fence = sharing_.has_record_fence(position.logged, UINT64_MAX);
    if (block_has_fence && position.logged >= settled_end && is_fenced(position.logged)) {
      storage::LogReader ahead(reader);
      do {
        settled_end = ahead.position().logged;
        if (!ahead.next()) return ahead.position();
      } while (is_fenced(settled_end));
    }
    require_loggable(*batch);
    use(*batch);
    position = reader.position();
  }
  return position;
}

storage::LogPosition FileHold::read_log(storage::LogPosition& position, FencedRecords fenced,
                                        const UseBatch& use) {
  const storage::LogPosition start = found_.header.log_start();
  BELGA_ASSERT(position.salt == start.salt);
  const storage::LogPosition end = log_ ? read_records(position, fenced, use) : position;
  if (position.logged > start.logged || !found_.header.may_have_log()) return end;
  const std::optional<Error> hidden = hidden_log(
      volume_, found_.header, log_ ? FoundLog::without_records : FoundLog::none, has_writer());
  // A writer that closes removes its log, but only after it has replaced the header.
  if (hidden && is_current()) throw Error(*hidden);
  return end;
}

void FileHold::require_log_ends(const storage::LogPosition& position) {
  if (!log_) return;
  const std::optional<Error> damage = damage_in([&] {
    storage::LogReader reader(*log_, position);
    if (!reader.next()) reader.require_end(found_.header.log_start(), volume_.name() + "-wal");
  });
  if (damage && !has_writer() && is_current()) throw Error(*damage);
}

void FileHold::note_adopted(Generation generation) noexcept {
  for (OldBase& old : old_bases_) old.replaced_in = std::min(old.replaced_in, generation);
}

void FileHold::release_unused(Versions& versions) noexcept {
  if (old_bases_.empty()) return;
  const Generation oldest = versions.oldest_held();
  std::erase_if(old_bases_, [&](const OldBase& old) {
    if (old.replaced_in <= oldest) sharing_.release(old.mark);
    return old.replaced_in <= oldest;
  });
}

}  // namespace belga::store
