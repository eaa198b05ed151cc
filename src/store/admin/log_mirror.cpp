#include "store/admin/log_mirror.hpp"

#include "storage/invariant.hpp"

namespace belga::store {

void LogMirror::catch_up() {
  if (!is_first_time_ && !hold_.may_change()) return;
  const Upkeep::Pause pause(upkeep_);
  if (!is_first_time_) hold_.look_again();
  const bool may_grow = is_first_time_ && hold_.has_log() && hold_.has_writer();
  try {
    // The second later checkpoint was begun after the first was seen.
    for (int moves = 0;; ++moves) {
      if (checkpoint_ != hold_.found().header.checkpoint) start_from_checkpoint();
      hold_.read_log(position_, [this](std::string_view batch) { add(batch); });
      const bool was_just_confirmed = is_first_time_ && !hold_.has_log();
      if (was_just_confirmed || moves == 2 || !hold_.move_on()) break;
    }
    if (is_first_time_ && !may_grow) hold_.require_log_ends(position_);
    publish();
  } catch (...) {
    checkpoint_.reset();
    sorter_.reset();
    throw;
  }
  is_first_time_ = false;
  upkeep_.file().reclaim();
  hold_.release_unused(store_.versions());
}

void LogMirror::start_from_checkpoint() {
  const Header& header = hold_.found().header;
  checkpoint_ = header.checkpoint;
  position_ = header.log_start();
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
