#include "store/engine/open_transaction.hpp"

namespace belga::store {

OpenTransaction::OpenTransaction(Engine& engine) : engine_(engine) {
  std::unique_lock lock = engine_.lock_for_writing();
  engine_.writer_->reclaim();
  before_ = engine_.page_tally_.counts();
  draft_ = &engine_.open_draft_.emplace(*engine_.writer_);
  engine_.transaction_ = this;
  lock.release()->lend();
}

Draft& OpenTransaction::draft() {
  engine_.require_open();
  if (draft_ == nullptr) {
    throw Error(ErrorCode::invalid_argument, std::string("the transaction ") + fate_);
  }
  engine_.writer_->lock().lend();
  return *draft_;
}

Draft& OpenTransaction::draft_to_change() {
  if (is_loading_) Engine::throw_written_by_source();
  return draft();
}

Version OpenTransaction::version() { return draft().version(); }

void OpenTransaction::or_abort(const std::function<void()>& change) {
  changes_ += 2;
  try {
    change();
  } catch (...) {
    is_loading_ = false;
    can_be_logged_ = false;
    fate_ = "was aborted by an earlier failure";
    abort();
    throw;
  }
}

// Space can only be freed without a draft, so the transaction is undone and made again from its
// log record.
template <typename Step>
void OpenTransaction::with_all_space(const Step& step) {
  const std::optional<Error> full = full_disk_in(step);
  if (!full) return;
  if (!can_be_logged_) throw Error(*full);
  engine_.open_draft_.reset();
  engine_.free_all_space();
  draft_ = &engine_.open_draft_.emplace(*engine_.writer_);
  engine_.apply(*draft_, log_);
  step();
}

void OpenTransaction::write(std::string_view batch) {
  draft_to_change();
  // Its log record is in memory, outside the budget. A longer one is not worth that.
  constexpr std::size_t least_log_bytes = std::size_t{1} << 20;
  const std::size_t most_log_bytes = std::max(engine_.options().memory_bytes / 4, least_log_bytes);
  const auto apply = [&] {
    with_all_space([&] { engine_.apply(*draft_, batch); });
    can_be_logged_ = can_be_logged_ && log_.size() + batch.size() <= most_log_bytes;
    can_be_logged_ ? static_cast<void>(log_.append(batch)) : std::string().swap(log_);
  };
  or_abort(std::ref(apply));
}

void OpenTransaction::bulk_load(TableId table, const RecordSource& records) {
  Draft& changed = draft_to_change();
  const RecordSource source = [&] {
    changes_ += 2;
    const std::optional<Record> record = records();
    draft();
    return record;
  };
  or_abort([&] {
    is_loading_ = true;
    can_be_logged_ = false;
    engine_.load(changed, table, source);
    changes_ += 2;
    is_loading_ = false;
  });
}

void OpenTransaction::commit() {
  draft_to_change();
  const auto commit_draft = [&] {
    if (!can_be_logged_) {
      engine_.commit(*draft_, Route::checkpoint);
      return engine_.shrink_files(Engine::Shrinking::with_slack);
    }
    if (log_.empty()) return;
    const std::string_view batch = log_;
    with_all_space([&] { engine_.commit_within_limits(*draft_, {&batch, 1}, before_); });
  };
  or_abort(std::ref(commit_draft));
  end();
}

// The source of a bulk load cannot pull the draft from under it.
void OpenTransaction::abort() noexcept {
  if (draft_ == nullptr || is_loading_ || !engine_.owner().is_this_process()) return;
  engine_.open_draft_.reset();
  if (!can_be_logged_) engine_.return_space();
  end();
}

void OpenTransaction::end() noexcept {
  changes_ += 2;
  draft_ = nullptr;
  engine_.open_draft_.reset();
  engine_.transaction_ = nullptr;
  engine_.writer_->lock().unlock();
}

}  // namespace belga::store
