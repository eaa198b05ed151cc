#include "store/commit/open_transaction.hpp"

#include "storage/log.hpp"

namespace belga::store {

OpenTransaction::OpenTransaction(std::shared_ptr<Readable> store, Committer& committer,
                                 std::optional<std::chrono::milliseconds> timeout)
    : View(std::move(store), Kind::transaction), committer_(committer), direct_(committer.direct_) {
  committer.take_turn(timeout).release()->lend();
  committer.transaction_ = this;
  last_commit_ = committer.last_commit();
  this->store().time().begin(moment_);
}

void OpenTransaction::require_open() const {
  store().require_open();
  if (!is_open_) throw Error(ErrorCode::invalid_argument, std::string("the transaction ") + fate_);
  committer_.lock_.lend();
}

void OpenTransaction::require_changeable() const {
  if (is_loading_) Committer::throw_written_by_source();
  require_open();
}

Resolver::Learning OpenTransaction::turn_into_own(State& state) const {
  require_open();
  if (direct_) {
    state = direct_->commit.state();
    return Resolver::Learning::off;
  }
  if (!committer_.is_shared()) state.sequence = last_commit_;
  sort_new_writes();
  state.buffers.back() = buffer_ ? &*buffer_ : nullptr;
  return Resolver::Learning::on;
}

// Many transactions never read what they write, so that waits for the first read.
void OpenTransaction::sort_new_writes() const {
  const std::string_view unsorted = std::string_view(batch_).substr(sorted_bytes_);
  if (unsorted.empty()) return;
  constexpr std::size_t usual_weight = 16 << 10;
  const BatchSize size = WriteBuffer::measure(store().keys(), unsorted);
  if (!buffer_) buffer_.emplace(store().keys());
  buffer_->make_room_for(size, usual_weight);
  buffer_->add(unsorted, size, 0);
  sorted_bytes_ = batch_.size();
}

// Only a write to the catalog can drop a table, so one write to it vouches for those that follow.
void OpenTransaction::require_tables(std::string_view batch) {
  std::string_view left = batch;
  TableId only = take_change(left).table;
  while (!left.empty() && only != TableId::main) {
    if (take_change(left).table != only) only = TableId::main;
  }
  if (only != TableId::main && only == last_table_) return;
  read([&](const Resolver& resolver) { writer().require_tables(resolver.state(), batch); });
  last_table_ = only;
}

template <typename Step>
void OpenTransaction::or_abort(const Step& step) {
  ++changes_;
  try {
    step();
  } catch (...) {
    is_loading_ = false;
    fate_ = "was aborted by an earlier failure";
    abort();
    throw;
  }
}

void OpenTransaction::forget_writes() noexcept {
  buffer_.reset();
  std::string().swap(batch_);
  weight_ = sorted_bytes_ = 0;
}

void OpenTransaction::go_direct() {
  if (direct_) return;
  Committer& sole = committer_.sole_writer();
  read_from(sole.store_);
  direct_.emplace(sole.upkeep_, store().keys()).commit.write(batch_);
  forget_writes();
}

void OpenTransaction::write(std::string_view batch) {
  require_changeable();
  if (batch.empty()) return;
  or_abort([&] {
    const BatchSize size = WriteBuffer::measure(store().keys(), batch);
    if (size.has_named_tables) require_tables(batch);
    if (!committer_.can_buffer(batch_.size() + batch.size(), weight_ + size.weight())) go_direct();
    if (direct_) return direct_->commit.write(batch);
    batch_ += batch;
    weight_ += size.weight();
  });
}

void OpenTransaction::bulk_load(TableId table, const RecordSource& records) {
  require_changeable();
  const RecordSource watched = [&] {
    ++changes_;
    const std::optional<Record> record = records();
    require_open();
    return record;
  };
  or_abort([&] {
    go_direct();
    source().catalog().require(direct_->commit.state(), table);
    is_loading_ = true;
    direct_->commit.load(table, watched, 0);  // The source may read what it has loaded.
    ++changes_;
    is_loading_ = false;
  });
}

TableId OpenTransaction::create_table(std::string_view name, const TableOptions& options) {
  if (const std::optional<TableId> table = look_for_table(name)) return *table;
  Catalog& catalog = source().catalog();
  write(read(
      [&](const Resolver& resolver) { return catalog.creation(resolver.state(), name, options); }));
  store().recorder().forget_names();
  return catalog.last_created();
}

void OpenTransaction::drop_table(std::string_view name) {
  write(Catalog::removal(find_table(name), name));
  store().recorder().attempt([&] { store().recorder().add_drop(recorded_, name); });
}

void OpenTransaction::commit() {
  require_changeable();
  or_abort([this] {
    if (direct_) {
      direct_->commit.commit();
      ++store().meters().commits;
      writer().upkeep_.shrinker().shrink(Shrinking::with_slack);
    } else if (!batch_.empty()) {
      last_commit_ = committer_.append(batch_, WriteBuffer::measure(store().keys(), batch_));
    }
  });
  store().recorder().attempt([this] { store().recorder().commit(recorded_); });
  const bool has_written = !batch_.empty();
  end();
  has_written ? committer_.acknowledge(last_commit_)
              : committer_.upkeep_.intake().await(last_commit_);
}

// The source of a bulk load cannot pull the draft from under it.
void OpenTransaction::abort() noexcept {
  if (!is_open_ || is_loading_ || !store().owner().is_this_process()) return;
  end();
  try {
    committer_.upkeep_.intake().await(last_commit_);
  } catch (const std::exception& error) {
    storage::log(LogLevel::info, {error.what()});  // The next write reports it.
  }
}

void OpenTransaction::end() noexcept {
  ++changes_;
  is_open_ = false;
  direct_.reset();
  read_from(store());
  store().time().end(moment_);
  forget_writes();
  recorded_ = {};
  committer_.transaction_ = nullptr;
  committer_.lock_.unlock();
}

}  // namespace belga::store
