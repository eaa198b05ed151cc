#include "store/admin/log_mirror.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

template <typename Read>
void LogMirror::publish_after(const Read& read) {
  try {
    read();
    make_durable();
    publish();
  } catch (...) {
    checkpoint_.reset();
    sorter_.reset();
    must_look_at_header_ = true;
    throw;
  }
  upkeep_.file().reclaim();
  hold_.release_unused(store_.versions());
  const std::lock_guard lock(tail_mutex_);
  tail_ = {hold_.log(), position_, end_of_fenced_, is_log_open_, hold_.found().header.checksum};
}

void LogMirror::read_log(FencedRecords fenced) {
  end_of_fenced_ = hold_.read_log(position_, fenced, [this](std::string_view batch) {
    is_log_open_ = !batch.empty() || log_bytes() == 0;
    if (batch.empty()) return;
    add(batch);
    unsynced_end_ = position_.logged + storage::LogRecordHeader::stored_bytes(batch.size());
  });
}

// A record's writer may have been killed before its sync, may be at it, or may have sync off.
void LogMirror::make_durable() {
  const std::uint64_t end = std::exchange(unsynced_end_, 0);
  if (ban_ == nullptr || end == 0 || hold_.is_log_synced(end)) return;
  ban_->guard([this] { storage::CountingDevice(*hold_.log(), 1, store_.meters().log).sync(); });
}

void LogMirror::catch_up() {
  if (!is_first_time_ && !hold_.may_change()) return;
  const Upkeep::Pause pause(upkeep_);
  catch_up_with_header();
}

void LogMirror::catch_up_with_header() {
  if (!is_first_time_) hold_.look_again();
  const bool may_grow = is_first_time_ && hold_.has_log() && hold_.has_writer();
  publish_after([&] {
    // The second later checkpoint was begun after the first was seen.
    for (int moves = 0;; ++moves) {
      if (checkpoint_ != hold_.found().header.checkpoint) start_from_checkpoint();
      read_log(FencedRecords::leave);
      const bool was_just_confirmed = is_first_time_ && !hold_.has_log();
      if (was_just_confirmed || moves == 2 || !hold_.move_on()) break;
    }
    if (is_first_time_ && !may_grow) hold_.require_log_ends(position_);
  });
  is_first_time_ = must_look_at_header_ = false;
}

LogMirror::Tail LogMirror::tail() const {
  const std::lock_guard lock(tail_mutex_);
  return tail_;
}

bool LogMirror::has_log_grown() const {
  const Tail last = tail();
  if (!last.is_open || must_look_at_header_) return true;
  storage::LogRecordHeader next{};
  try {
    last.log->read(last.end.offset, std::as_writable_bytes(std::span(&next, 1)));
  } catch (const Error&) {
    return true;
  }
  return next.header_check == next.expected_check(last.end.salt, last.end.offset);
}

// Returns false if the header may have changed.
bool LogMirror::follow_open_log(FencedRecords fenced) {
  if (!is_log_open_ || must_look_at_header_) return false;
  publish_after([&] { read_log(fenced); });
  return is_log_open_;
}

void LogMirror::follow() {
  if (!has_log_grown()) return;
  const Upkeep::Pause pause(upkeep_);
  if (!follow_open_log()) catch_up_with_header();
}

void LogMirror::follow_past_fences() {
  const Tail last = tail();
  if (last.end.logged == last.end_of_fenced.logged) return;
  const Upkeep::Pause pause(upkeep_);
  // Only a failure in another thread can have sent the mirror back to the header.
  while (!follow_open_log(FencedRecords::read)) {
    catch_up_with_header();
    if (!is_log_open_) return;
  }
}

// Following a hint reads the checkpoint, so this is the last chance.
void LogMirror::let_go() noexcept {
  const Upkeep::Pause pause(upkeep_);
  upkeep_.step(Trainer::Where::here);
  upkeep_.file().reclaim();
  upkeep_.tree().hints().clear();
  hold_.release_unused(store_.versions());
  hold_.let_go();
}

// A hold on a checkpoint that a writer has forgotten would keep it from reusing any page.
void LogMirror::take_hold_again() {
  const Upkeep::Pause pause(upkeep_);
  const auto is_current = [this] { return !has_log_grown() || follow_open_log(); };
  try {
    if (is_current()) {
      hold_.hold_again();
      if (is_current()) return;
      hold_.let_go();
    }
    catch_up_with_header();
  } catch (...) {
    hold_.let_go();
    throw;
  }
}

void LogMirror::start_from_checkpoint() {
  const Header& header = hold_.found().header;
  checkpoint_ = header.checkpoint;
  position_ = header.log_start();
  is_log_open_ = false;
  unsynced_end_ = 0;
  sorter_.reset();
  scratch_.reset();
  files_.clear();
  buffer_ = std::make_shared<WriteBuffer>(store_.keys());
  const std::string saved = upkeep_.file().saved_writes().read(header, saved_pages_.emplace());
  if (!saved.empty()) add(saved);
}

void LogMirror::add(std::string_view batch) {
  Allowance& allowance = upkeep_.allowance();
  has_news_ = true;
  if (!sorter_) {
    const BatchSize size = WriteBuffer::measure(store_.keys(), batch);
    if (buffer_->weight() + size.weight() <= allowance.for_followed_log()) {
      allowance.pay_for_followed_log(buffer_->weight() + size.weight());
      allowance.settle();
      // The writes of a buffer that readers have get the next number, and so stay unseen.
      const bool is_shown = buffer_ == upkeep_.file().backlog().active;
      buffer_->make_room_for(size, allowance.for_followed_log() / 2);
      return buffer_->add(batch, size, store_.versions().visible() + (is_shown ? 1 : 0));
    }
    sorter_.emplace(store_.keys(), allowance.for_sorting(), [this] {
      if (!scratch_) scratch_ = open_scratch_();
      return scratch_;
    });
    buffer_->for_each_commit(0, UINT64_MAX, [this](std::string_view each) { sorter_->add(each); });
    buffer_.reset();
  }
  sorter_->add(batch);
}

void LogMirror::publish() {
  DataFile& file = upkeep_.file();
  if (sorter_) {
    files_ = sorter_->add_to(files_);
    sorter_.reset();
    buffer_ = std::make_shared<WriteBuffer>(store_.keys(),
                                            WriteBuffer::Layers(files_.begin(), files_.end()));
  }
  upkeep_.allowance().pay_for_followed_log(buffer_->weight());
  upkeep_.allowance().settle();
  const Sequence last = store_.versions().visible();
  const bool is_empty = buffer_->weight() == 0 && files_.empty();
  Backlog backlog{nullptr, buffer_, is_empty ? last + 1 : last - 1};
  if (saved_pages_ && (!is_first_time_ || checkpoint_ != file.header().checkpoint)) {
    BELGA_ASSERT(buffer_ != file.backlog().active);
    TreeState tree = hold_.found().header.tree();
    store_.catalog().begin_epoch(tree);
    file.rebase(hold_.found().header, tree, std::move(backlog));
    store_.tree().hints().outdate_before(file.generation());
  } else if (buffer_ != file.backlog().active) {
    Draft draft(file);
    draft.set_backlog(std::move(backlog));
    file.commit(draft, Records::changed);
  } else if (has_news_) {
    store_.versions().show(last + 1);
  }
  has_news_ = false;
  if (!saved_pages_) return;
  file.saved_writes().adopt(*std::exchange(saved_pages_, std::nullopt));
  hold_.note_adopted(file.generation());
  store_.tree().take_stock(file.tree(), true);
}

}  // namespace belga::store
