#include "session.hpp"

#include "values.hpp"

namespace belga::python {

Session::Session(std::shared_ptr<Store> store, Kind kind, Deadline deadline)
    : store_(std::move(store)), kind_(kind) {
  store_->require_open();
  if (kind_ == Kind::transaction) {
    transaction_ = store_->begin(deadline);
  } else if (kind_ == Kind::snapshot) {
    snapshot_ = store_->call(
        [this](const Unlocked&) { return std::make_shared<Snapshot>(store_->db().snapshot()); });
  }
}

// Nobody else has the session, so there is no turn to wait for.
Session::~Session() {
  if (kind_ != Kind::transaction || !is_usable()) return;
  store_->finish(false);
}

void Session::throw_unusable() const {
  store_->require_open();
  refuse(kind_ == Kind::snapshot ? "the snapshot is closed" : "the transaction has ended");
}

void Session::require_writable() const {
  if (kind_ == Kind::snapshot) throw Error(ErrorCode::read_only, "a snapshot cannot be written");
  store_->refuse_loader();
}

Turn* Session::take_turn(Use use) {
  require_usable();
  if (use != Use::read) require_writable();
  if (kind_ == Kind::transaction) {
    turn_.take(Turn::Kind::alone, [this] { require_usable(); });
    store_->writing().adopt();  // The thread that used it last is the one that must not wait.
    return &turn_;
  }
  if (use == Use::read) return nullptr;
  store_->start_writing(use == Use::write ? Turn::Kind::shared : Turn::Kind::alone);
  return &store_->writing();
}

std::shared_ptr<Reader> Session::find_table(const std::string& name) {
  const auto turn = turn_for(Use::read);
  const std::shared_ptr<Snapshot> snapshot = snapshot_;  // Another thread may close it.
  return store_->call([&](const Unlocked&) -> std::shared_ptr<Reader> {
    if (snapshot) return std::make_shared<Reader>(snapshot->table(name));
    return std::make_shared<Table>(transaction_ ? transaction_->table(name)
                                                : store_->db().table(name));
  });
}

std::shared_ptr<Reader> Session::same_table(const Table& table) {
  if (snapshot_) return std::make_shared<Reader>(snapshot_->table(table));
  return std::make_shared<Table>(transaction_->table(table));
}

void Session::finish(bool commits) {
  const auto turn = turn_for(Use::write);
  held_.clear();
  store_->finish(commits);
}

void Session::commit() {
  if (kind_ != Kind::transaction) refuse("only a transaction can be committed");
  finish(true);
}

void Session::close() {
  if (kind_ == Kind::newest) return store_->close();
  if (kind_ == Kind::snapshot) {
    snapshot_.reset();
    held_.clear();
  } else {
    try {
      finish(false);
    } catch (const Error&) {
      if (is_usable()) throw;  // Otherwise it has ended in another way.
    }
  }
}

}  // namespace belga::python
