#include "store/engine/follower.hpp"

#include "storage/invariant.hpp"
#include "store/engine/hidden_log.hpp"

namespace belga::store {
namespace {

constexpr Generation not_yet_replaced = UINT64_MAX;

// Whether a writer of this store can have put `later` in the place of `held`.
bool can_follow(const Header& held, const Header& later) {
  return later.store_id == held.store_id &&
         (later.checkpoint > held.checkpoint || later.checksum == held.checksum);
}

}  // namespace

Follower::Follower(storage::Volume& volume, ReadHeader read_header)
    : volume_(volume),
      sharing_(volume.sharing()),
      read_header_(std::move(read_header)),
      may_change_(sharing_.is_possible()),
      found_(newest_header()) {
  may_change_ = may_change_ && found_.header.version > 1;  // Its locking keeps writers out.
  hold_newest(found_);
}

// A writer may tear a header, or cut the file, just as it is read.
FoundHeader Follower::newest_header() const {
  for (int tries_left = may_change_ ? 3 : 0; tries_left > 0; --tries_left) {
    std::optional<FoundHeader> found;
    damage_in([&] { found = read_header_(); });
    if (found && (!found->odd_copy_damaged || !sharing_.has_writer())) return *found;
  }
  return read_header_();
}

bool Follower::is_current() const {
  return !may_change_ || newest_header().header.checkpoint == found_.header.checkpoint;
}

// The log is opened before the header is confirmed, so that it is this checkpoint's.
void Follower::hold_newest(FoundHeader found) {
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
  position_ = storage::LogPosition(found_.header.log_salt());
  is_fresh_ = true;
}

void Follower::open_log_of(const Header& header) {
  log_ = header.may_have_log() ? volume_.open_log() : nullptr;
}

void Follower::read_log(const UseBatch& use) {
  BELGA_ASSERT(position_.salt == found_.header.log_salt());
  if (log_) {
    const std::optional<std::uint64_t> fence = sharing_.log_fence(found_.header.checkpoint);
    storage::read_log(*log_, position_, use, fence.value_or(UINT64_MAX), joined_bytes);
  }
  if (position_.offset > 0 || !found_.header.may_have_log()) return;
  const std::optional<Error> hidden =
      hidden_log(volume_, found_.header, log_ ? FoundLog::without_records : FoundLog::none,
                 sharing_.has_writer());
  // A writer that closes removes its log, but only after it has replaced the header.
  if (hidden && is_current()) throw Error(*hidden);
}

void Follower::read_whole_log(const UseBatch& use) {
  const bool may_grow = sharing_.has_writer();
  read_log(use);
  if (!log_ || may_grow) return;
  const std::optional<Error> damage =
      damage_in([&] { storage::require_log_ends(*log_, position_, volume_.name() + "-wal"); });
  if (damage && !sharing_.has_writer() && is_current()) throw Error(*damage);
}

void Follower::catch_up(Writer& writer, const std::function<void()>& adopt, const UseBatch& use) {
  if (!may_change_ && !is_fresh_) return;
  const auto switch_to = [&](const FoundHeader& newer) {
    old_bases_.reserve(old_bases_.size() + 1);
    const storage::CheckpointMark old = found_.header.mark();
    hold_newest(newer);
    old_bases_.push_back({old, not_yet_replaced});
    is_adopted_ = false;
  };
  if (!is_fresh_) {
    if (volume_.pairing() == storage::Pairing::data_removed) volume_.throw_removed();
    const FoundHeader newest = newest_header();
    if (!can_follow(found_.header, newest.header)) volume_.throw_overwritten();
    if (newest.header.checkpoint != found_.header.checkpoint) {
      switch_to(newest);
    } else {
      open_log_of(found_.header);
    }
  }
  for (const std::uint64_t first_seen = found_.header.checkpoint;;) {
    const bool is_confirmed = std::exchange(is_fresh_, false) && !log_;
    if (!is_adopted_) {
      adopt();
      is_adopted_ = true;
      for (OldBase& old : old_bases_)
        old.replaced_in = std::min(old.replaced_in, writer.generation());
    }
    release_unused(writer.pager().versions());
    read_log(use);
    if (!may_change_ || is_confirmed || found_.header.checkpoint > first_seen) return;
    const FoundHeader newest = newest_header();
    if (newest.header.checkpoint == first_seen) return;
    switch_to(newest);
  }
}

void Follower::release_unused(Versions& versions) noexcept {
  BELGA_ASSERT(is_adopted_);
  if (old_bases_.empty()) return;
  const Generation oldest = versions.oldest_held();
  std::erase_if(old_bases_, [&](const OldBase& old) {
    if (old.replaced_in <= oldest) sharing_.release(old.mark);
    return old.replaced_in <= oldest;
  });
}

}  // namespace belga::store
