#include "store/admin/maintenance.hpp"
#include "store/read/scanner.hpp"

namespace belga::store {
namespace {

// The records of one state of a store, as a new store's tree would have them.
class CopiedRecords {
 public:
  explicit CopiedRecords(Engine& engine)
      : engine_(engine),
        view_(std::make_shared<HeldView>(engine.shared_from_this(), HeldView::Of::store)),
        scanner_(std::make_shared<Scanner>(view_, std::nullopt, Range{})),
        records_(all_records(scanner_)) {}

  std::optional<Record> next(Catalog& catalog_of_copy, TreeState& copy) {
    std::optional<Record> record = records_();
    if (!record) return record;
    const auto [table, key] = engine_.keys().split(record->key);
    if (table == TableId::catalog) catalog_of_copy.note_write(copy, key, false);
    if (scanner_->is_on_buffered_record()) record->value = packed(table, record->value);
    record->key = KeySpace(new_escape_bytes).stored(table, key, key_);
    return record;
  }

 private:
  std::string_view packed(TableId table, std::string_view value) {
    if (table_ != table) {
      const Catalog& catalog = engine_.catalog();
      packer_.reset();
      if (table != TableId::catalog && catalog.is_compressed(view_->state(), table))
        packer_.emplace(catalog.dictionaries(view_->state(), table));
      table_ = table;
    }
    return packer_ ? packer_->pack(value) : value;
  }

  Engine& engine_;
  std::shared_ptr<HeldView> view_;
  std::shared_ptr<Scanner> scanner_;
  RecordSource records_;
  KeyBuffer key_;
  std::optional<TableId> table_;
  std::optional<Packer> packer_;
};

}  // namespace

void copy_store(Engine& original, Engine& copy, Creation purpose) {
  CopiedRecords records(original);
  const auto build = [&](Draft& draft) {
    build_tree(draft, copy.tree().directory(),
               [&] { return records.next(copy.catalog(), draft.tree()); });
  };
  if (copy.volume().has_data() || !create_store(copy, purpose, build))
    throw Error(ErrorCode::invalid_argument, copy.name() + " already exists");
}

void backup(Engine& engine, std::unique_ptr<storage::Volume> copy) {
  Options options = engine.options();
  options.read_only = options.background = options.shared_writers = false;
  options.memory_bytes = std::min<std::size_t>(options.memory_bytes, std::size_t{4} << 20);
  copy_store(engine, *Engine::make(std::move(copy), options), Creation::without_log);
}

}  // namespace belga::store
