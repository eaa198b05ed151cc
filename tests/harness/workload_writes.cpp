// A workload's writes, and their effects on its history.
#include "harness/workload.hpp"

namespace belga::test {

namespace {
constexpr std::string_view deadline_mark = "\1expires at ";
}

std::optional<std::chrono::milliseconds> Workload::choose_lifetime(const Table& table,
                                                                   std::string& value) {
  if (!is_expiring(store::Access::table_id(table)) || dice().one_in(4)) return std::nullopt;
  const std::chrono::milliseconds lifetime(1 + dice().below(dice().pick({10, 100, 1000})));
  value.append(deadline_mark).append(std::to_string(now() + lifetime.count()));
  return lifetime;
}

void Workload::let_time_pass() {
  if (plain_table_odds_ == 1 || history_.attempts() > 0) return;
  sync();
  *clock_ += dice().below(dice().pick({10, 100, 1000, 100'000}));
  Effect expired;
  for (const char* name : {"a", "b"}) {
    for (std::string& key : model().keys(name, {})) {
      const std::string value = model().get({name, key}).value();
      const std::size_t mark = value.rfind(deadline_mark);
      if (mark != value.npos && std::stoll(value.substr(mark + deadline_mark.size())) <= now())
        expired[{name, std::move(key)}];
    }
  }
  history_.expire(std::move(expired));
}

std::string Workload::some_table() const {
  return model().has_table(requests_->mix().table) ? requests_->mix().table : "";
}

Table Workload::table(const std::string& name) {
  return in_library([&] { return name.empty() ? Table(db()) : db().table(name); });
}

void Workload::commit(Effect effect, const std::function<void()>& call) {
  history_.attempt(std::move(effect));
  in_library(call);
  history_.acknowledge();
  if (options_.sync) history_.mark_durable();
}

void Workload::load(const Contents& records) {
  activity_ = "bulk load";
  const std::string name = some_table();
  Table loaded = table(name);
  Effect effect;
  for (const auto& [key, value] : records)
    effect.emplace_hint(effect.end(), Place{name, key}, value);
  const store::RecordSource next = [&, at = records.begin()]() mutable -> std::optional<Record> {
    if (at == records.end()) return std::nullopt;
    const auto& [key, value] = *at++;
    return Record{key, value};
  };
  commit(std::move(effect), [&] { loaded.bulk_load(next); });
  history_.mark_durable();
}

void Workload::load() { load(requests_->all_records()); }

void Workload::bulk_load() {
  Contents records;
  for (int i = 0; i < 20; ++i) {
    std::string key = requests_->key() + "+";
    records[key] = requests_->value();
  }
  load(records);
}

void Workload::write() {
  activity_ = "commit";
  const Requests::Mix& mix = requests_->mix();
  WriteBatch batch;
  Effect effect;
  const std::size_t changes =
      dice().one_in(mix.batch_odds) ? 2 + dice().below(mix.most_batched - 1) : 1;
  for (std::size_t done = 0; done < changes; ++done) {
    const std::string name = done > 0 && dice().one_in(8) ? "" : some_table();
    const std::string key = requests_->key_to_write();
    auto& value = effect[{name, key}];
    value = dice().one_in(mix.erase_odds) ? std::nullopt : std::optional(requests_->value());
    const Table changed = table(name);
    if (const auto lifetime = value ? choose_lifetime(changed, *value) : std::nullopt) {
      batch.put_in_for(changed, key, *value, *lifetime);
    } else {
      value ? batch.put_in(changed, key, *value) : batch.erase_in(changed, key);
    }
  }
  commit(std::move(effect), [&] { db().write(batch); });
}

void Workload::update() {
  activity_ = "commit";
  const std::string name = some_table();
  const std::string key = requests_->key();
  Table updated = table(name);
  ASSERT_TRUE(in_library([&] { return updated.get(key); }) == model().get({name, key}));
  const std::string value = requests_->value();
  commit({{{name, key}, value}}, [&] { updated.put(key, value); });
}

void Workload::erase_range() {
  activity_ = "commit";
  const std::string name = some_table();
  const Range range = requests_->range();
  Effect effect;
  add_erase(effect, model(), name, range);
  WriteBatch batch;
  batch.erase_in(table(name), range);
  if (dice().one_in(2))
    batch.put_in(table(name), range.from, effect[{name, range.from}].emplace(requests_->value()));
  commit(std::move(effect), [&] { db().write(batch); });
}

struct Workload::Pending {
  Transaction transaction;
  CheckedReader reader;
  Model seen;  // What it must read.
  Effect effect = {};
  bool has_dropped = false;
};

void Workload::change_table(Pending& pending) {
  Transaction& transaction = pending.transaction;
  Model& seen = pending.seen;
  const auto note = [&](const Effect& part) {
    seen.apply(part);
    for (const auto& [place, value] : part) pending.effect[place] = value;
  };
  const auto note_erase = [&](const std::string& name, const Range& range) {
    Effect part;
    add_erase(part, seen, name, range);
    note(part);
  };
  const std::string name = dice().one_in(2) ? requests_->mix().table : dice().pick({"", "a", "b"});
  if (!name.empty() && seen.has_table(name) && dice().one_in(25)) {
    pending.reader.forget_cursors_on_named_tables();
    pending.has_dropped = true;
    in_library([&] { transaction.drop_table(name); });
    note_erase(name, {});
    return note({{{name, {}}, std::nullopt}});
  }
  const TableOptions options{name == "b",
                             plain_table_odds_ != 1 && !dice().one_in(plain_table_odds_)};
  Table changed = in_library(
      [&] { return name.empty() ? Table(transaction) : transaction.create_table(name, options); });
  if (!name.empty()) note({{{name, {}}, ""}});
  for (unsigned changes = dice().one_in(30) ? 60 : 2; changes > 0; --changes) {
    const std::string key = requests_->key_to_write();
    ASSERT_TRUE(in_library([&] { return changed.get(key); }) == seen.get({name, key}));
    auto value = dice().one_in(6) ? std::nullopt : std::optional(requests_->value());
    if (const auto lifetime = value ? choose_lifetime(changed, *value) : std::nullopt) {
      in_library([&] { changed.put_for(key, *value, *lifetime); });
    } else {
      in_library([&] { value ? changed.put(key, *value) : changed.erase(key); });
    }
    note({{{name, key}, value}});
  }
  if (!requests_->is_wild()) return;
  if (dice().one_in(20)) {
    const Range range = requests_->range();
    in_library([&] { changed.erase(range); });
    note_erase(name, range);
  }
  if (dice().one_in(40)) {
    // This makes it one that is not logged.
    const std::string key = requests_->key();
    const std::string value = requests_->value();
    std::optional record = Record{key, value};
    const store::RecordSource next = [&] { return std::exchange(record, std::nullopt); };
    in_library([&] { changed.bulk_load(next); });
    note({{{name, key}, value}});
  }
  pending.reader.read_anything(seen);
  if (dice().one_in(4)) reader_.value().read_anything(model());
}

void Workload::transact() {
  activity_ = "commit";
  Transaction transaction = in_library([&] { return db().transaction(); });
  CheckedReader reader(transaction, *requests_);
  Pending pending{std::move(transaction), std::move(reader), model()};
  for (std::size_t tables = 1 + dice().below(3); tables > 0; --tables) change_table(pending);
  if (dice().one_in(5)) return in_library([&] { pending.transaction.abort(); });
  if (pending.has_dropped) reader_.value().forget_cursors_on_named_tables();
  commit(std::move(pending.effect), [&] { pending.transaction.commit(); });
}

}  // namespace belga::test
