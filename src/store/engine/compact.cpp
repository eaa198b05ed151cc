// Compaction, which may also change how tables are compressed.
#include "store/engine/scanner.hpp"

namespace belga::store {
namespace {

// Passes stored records on, with the values of some tables packed anew.
class Recoder {
 public:
  Recoder(const Engine& engine, const Version& version, const Engine::Recodings& recodings,
          RecordSource records)
      : engine_(engine), version_(version), recodings_(recodings), records_(std::move(records)) {}

  std::optional<Record> next() {
    std::optional<Record> record = records_();
    if (!record) return record;
    const TableId table = engine_.keys().split(record->key).first;
    if (std::exchange(table_, table) != table) enter(table);
    if (unpacker_) {
      unpacker_->unpack(record->value, value_);
      record->value = value_;
    }
    if (packer_) record->value = packer_->pack(record->value);
    return record;
  }

 private:
  void enter(TableId table) {
    const auto wanted = recodings_.find(table);
    unpacker_ = wanted != recodings_.end() ? engine_.catalog().unpacker(version_, table) : nullptr;
    packer_.reset();
    if (wanted != recodings_.end() && wanted->second) packer_.emplace(*wanted->second);
  }

  const Engine& engine_;
  Version version_;
  const Engine::Recodings& recodings_;
  RecordSource records_;
  std::optional<TableId> table_;
  std::shared_ptr<const Unpacker> unpacker_;
  std::optional<Packer> packer_;
  std::string value_;
};

}  // namespace

Engine::Recodings Engine::plan_recodings(const CompactOptions& options) {
  const std::shared_ptr<View> state = snapshot();
  std::vector<std::string> names =
      options.table ? std::vector{*options.table} : state->table_names();
  if (!options.table) names.emplace_back();
  const Version version = writer_->tree().version(writer_->generation());
  Recodings recodings;
  for (const std::string& name : names) {
    const TableId table = name.empty() ? TableId::main : state->find_table(name);
    if (options.compress) {
      recodings[table] = compressor_->train_anew(version, table);
    } else if (catalog_->require(version, table)) {
      recodings[table] = std::nullopt;
    }
  }
  return recodings;
}

void Engine::rebuild_from(std::uint32_t first_page, const Recodings& recodings) {
  returning_space_on_failure([&] {
    writer_->slots().allocate_from(first_page);
    Draft draft(*writer_);
    const Version old = draft.version();
    draft.free_all();
    if (recodings.empty()) {
      build_tree(draft, tree_->directory(), all_records(snapshot()));
    } else {
      Recoder recoder(*this, old, recodings, all_records(snapshot()));
      build_tree(draft, tree_->directory(), [&] { return recoder.next(); });
    }
    for (const auto& [table, dictionaries] : recodings) {
      apply_in_order(draft, Catalog::compression(table, dictionaries));
    }
    commit(draft, Route::checkpoint);
  });
  writer_->reclaim_after_readers();
}

// The tree is copied out of the way and then to the front. Each copy is an ordinary commit, so a
// crash at any point is safe, and readers go on.
void Engine::compact(const std::optional<CompactOptions>& options) {
  const std::unique_lock lock = lock_for_writing();
  const Recodings recodings = options ? plan_recodings(*options) : Recodings();
  writer_->checkpoint();
  const auto in_the_way = [this] {
    const std::uint64_t pages = writer_->tree().total_pages();
    return pages + writer_->slots().own_pages(pages);
  };
  const std::uint64_t first_page = in_the_way();
  rebuild_from(first_page, recodings);
  // Unpacked values may need more room at the front than the packed ones left.
  if (!recodings.empty() && in_the_way() > first_page) rebuild_from(in_the_way(), {});
  rebuild_from(0, {});
  journal_->shrink_to(0);
  writer_->slots().trim();
}

}  // namespace belga::store
