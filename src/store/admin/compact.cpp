#include "storage/waiting.hpp"
#include "store/admin/maintenance.hpp"
#include "store/read/scanner.hpp"

namespace belga::store {
namespace {

// The tables whose values are packed anew, or with no dictionaries unpacked.
using Recodings = std::map<TableId, std::optional<Dictionaries>>;

// Passes stored records on, with the values of those tables packed anew.
class Recoder {
 public:
  Recoder(const Engine& engine, const Version& version, const Recodings& recodings,
          RecordSource records)
      : engine_(engine), version_(version), recodings_(recodings), records_(std::move(records)) {}

  std::optional<Record> next() {
    std::optional<Record> record = records_();
    if (!record || recodings_.empty()) return record;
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
  const Recodings& recodings_;
  RecordSource records_;
  std::optional<TableId> table_;
  std::shared_ptr<const Unpacker> unpacker_;
  std::optional<Packer> packer_;
  std::string value_;
};

std::shared_ptr<HeldView> hold_tree(Engine& engine) {
  return std::make_shared<HeldView>(engine.shared_from_this(), HeldView::Of::tree_alone);
}

Recodings plan_recodings(Engine& engine, const CompactOptions& options) {
  const std::shared_ptr<HeldView> view = hold_tree(engine);
  std::vector<std::string> names =
      options.table ? std::vector{*options.table} : view->table_names();
  if (!options.table) names.emplace_back();
  Recodings recodings;
  for (const std::string& name : names) {
    const TableId table = name.empty() ? TableId::main : view->find_table(name);
    if (options.compress) {
      recodings[table] = engine.upkeep().compressor().train_anew(view->state().version, table);
    } else if (view->is_compressed(table)) {
      recodings[table] = std::nullopt;
    }
  }
  return recodings;
}

// Shared writers move on at their next read, or let go when they are idle.
void wait_for_others_to_move_on(Engine& engine) {
  SlotMap& slots = engine.file().slots();
  for (storage::Polling polling;
       slots.is_read_by_others() && polling.waited() < engine.tuning().patience_with_readers;) {
    polling.pause();
    slots.review_readers();
  }
}

void rebuild_from(Engine& engine, std::uint32_t first_page, const Recodings& recodings) {
  {
    DirectCommit direct(engine.upkeep(), engine.keys());
    engine.file().slots().allocate_from(first_page);
    Draft& draft = direct.draft();
    const Version old = draft.version();
    draft.free_all();
    {
      Recoder recoder(
          engine, old, recodings,
          all_records(std::make_shared<Scanner>(hold_tree(engine), std::nullopt, Range{})));
      build_tree(draft, engine.tree().directory(), [&] { return recoder.next(); });
    }
    for (const auto& [table, dictionaries] : recodings)
      engine.upkeep().applier().apply(draft, Catalog::compression(table, dictionaries));
    direct.commit();
  }
  engine.file().reclaim_after_readers();
  if (engine.is_takeover()) wait_for_others_to_move_on(engine);
}

}  // namespace

// The tree is copied out of the way and then to the front. Each copy is an ordinary commit, so a
// crash at any point is safe, and readers go on.
void compact(Engine& store, const std::optional<CompactOptions>& options) {
  const std::unique_lock turn = store.committer().take_turn();
  Engine& engine = store.sole_writer();
  Upkeep& upkeep = engine.upkeep();
  const Upkeep::Pause pause(upkeep);
  upkeep.drain_what_can_be();
  if (const auto& obstacle = upkeep.applier().obstacle(); obstacle && upkeep.intake().weight() > 0)
    throw Error(*obstacle);
  upkeep.reap_all();
  const Recodings recodings = options ? plan_recodings(engine, *options) : Recodings();
  upkeep.checkpointer().restart_log(CheckpointCause::request);

  DataFile& file = engine.file();
  const auto in_the_way = [&file] {
    const std::uint64_t pages = file.tree().total_pages();
    return pages + file.slots().own_pages(pages);
  };
  const std::uint64_t first_page = in_the_way();
  rebuild_from(engine, first_page, recodings);
  // Unpacked values may need more room at the front than the packed ones left.
  if (!recodings.empty() && in_the_way() > first_page) rebuild_from(engine, in_the_way(), {});
  rebuild_from(engine, 0, {});
  file.slots().trim();
}

}  // namespace belga::store
