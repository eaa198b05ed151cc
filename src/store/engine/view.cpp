#include "store/engine/view.hpp"

#include "store/engine/open_transaction.hpp"

namespace belga::store {

View::View(std::shared_ptr<Engine> engine, Kind kind) : engine_(std::move(engine)), kind_(kind) {
  if (kind_ == Kind::newest) return;
  engine_->require_open();
  if (kind_ == Kind::snapshot) engine_->versions().hold(hold_);
  if (kind_ == Kind::transaction) transaction_ = std::make_unique<OpenTransaction>(*engine_);
}

View::~View() {
  if (kind_ == Kind::snapshot && engine_->owner().is_this_process())
    engine_->versions().drop(hold_);
}

const std::atomic<std::uint64_t>& View::changes() const {
  return transaction_ ? transaction_->changes() : engine_->versions().changes();
}

Version View::own_version() const {
  return transaction_ ? transaction_->version() : hold_.version();
}

void View::write(std::string_view batch) {
  transaction_ ? transaction_->write(batch) : engine_->write(batch);
}

void View::bulk_load(TableId table, const RecordSource& records) {
  const std::shared_ptr<View> outlives_its_handle = shared_from_this();  // The source may exit.
  transaction_ ? transaction_->bulk_load(table, records) : engine_->bulk_load(table, records);
}

void View::in_transaction(const std::function<void(OpenTransaction&)>& work) {
  if (transaction_) return work(*transaction_);
  OpenTransaction own(*engine_);
  work(own);
  own.commit();
}

TableId View::create_table(std::string_view name, const TableOptions& options) {
  engine_->require_open();
  if (!transaction_) engine_->require_writer();
  if (const std::optional<TableId> table = look_for_table(name)) return *table;
  TableId table{};
  in_transaction([&](OpenTransaction& transaction) {
    Catalog& catalog = engine_->catalog();
    const std::optional<TableId> found = catalog.find(transaction.version(), name);
    if (!found) transaction.write(catalog.creation(transaction.version(), name, options));
    table = found.value_or(catalog.last_created());
  });
  return table;
}

void View::drop_table(std::string_view name) {
  in_transaction([&](OpenTransaction& transaction) {
    const std::optional<TableId> table = engine_->catalog().find(transaction.version(), name);
    if (!table) engine_->throw_no_table(name);
    transaction.write(Catalog::removal(*table, name));
  });
}

}  // namespace belga::store
