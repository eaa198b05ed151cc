// Opening a store, its tables, snapshots and transactions, and its upkeep.
#include <cmath>

#include "handle.hpp"
#include "keywords.hpp"

namespace belga::python {
namespace {

void open_db(py::handle self, const py::dict& given) {
  Options options;
  Keywords keywords(given);
  keywords.take("memory", options.memory_bytes, as_size);
  keywords.take("index", options.index, as_one_of<Index>(index_names));
  keywords.take("page_size", options.page_bytes, as_size);
  keywords.take("read_only", options.read_only, as_flag);
  keywords.take("create_if_missing", options.create_if_missing, as_flag);
  keywords.take("sync", options.sync, as_flag);
  keywords.take("direct_io", options.direct_io, as_flag);
  keywords.take("io_uring", options.io_uring, as_flag);
  keywords.take("max_log_size", options.max_log_bytes, as_size);
  keywords.take("compress", options.compress, as_flag);
  keywords.take("background", options.background, as_flag);
  keywords.take("shared_writers", options.shared_writers, as_flag);
  options.lock_timeout = as_milliseconds(std::max(0.0, as_seconds(keywords.take("lock_timeout"))));
  const std::filesystem::path file = as_path(keywords.take("path"));
  keywords.finish("of a store");
  const Finally tell(deliver_log);
  const auto store = std::make_shared<Store>(without_gil([&](const Unlocked& unlocked) {
    const WaitHook interruptions([&unlocked] { unlocked.with_gil(check_signals); });
    return Db(file, options);
  }));
  Boxed<Handle>::fill(self, std::make_shared<Session>(store, Session::Kind::newest),
                      std::make_shared<Table>(store->db()));
}

// The same table, in a new snapshot or transaction.
py::object begin_session(py::handle type, const Handle& handle, Session::Kind kind,
                         Deadline deadline) {
  if (handle.session()->kind() != Session::Kind::newest) refuse("this is no table of a Db");
  const std::shared_ptr<Table> table = handle.writable();
  const auto session = std::make_shared<Session>(handle.session()->store(), kind, deadline);
  return Boxed<Handle>::make(type, session, session->same_table(*table));
}

py::object begin_snapshot(py::handle type, const Handle& handle) {
  return begin_session(type, handle, Session::Kind::snapshot, never);
}

py::object begin_transaction(py::handle type, const Handle& handle, double seconds) {
  if (!(seconds >= 0)) refuse("timeout must be a number of seconds that is not negative");
  const std::chrono::duration<double> timeout(seconds);
  const Deadline deadline =
      timeout > std::chrono::years(100)
          ? never
          : std::chrono::steady_clock::now() + std::chrono::ceil<Deadline::duration>(timeout);
  return begin_session(type, handle, Session::Kind::transaction, deadline);
}

py::object find_table(py::handle type, const Handle& handle, py::handle name) {
  return Boxed<Handle>::make(type, handle.session(), handle.session()->find_table(as_name(name)));
}

py::object create_table(py::handle type, const Handle& handle, py::handle name, bool compress,
                        bool expiring) {
  const std::string created = as_name(name);
  const auto create = [&](auto& root) {
    return std::make_shared<Table>(root.create_table(created, {compress, expiring}));
  };
  return Boxed<Handle>::make(type, handle.session(), handle.session()->write_root(create));
}

void drop_table(const Handle& handle, py::handle name) {
  const std::string dropped = as_name(name);
  handle.session()->write_root([&](auto& root) { root.drop_table(dropped); });
}

template <typename Work>
auto with_db(const Handle& handle, Use use, const Work& work) {
  const auto turn = handle.session()->turn_for(use);
  Store& store = *handle.session()->store();
  return store.call([&](const Unlocked&) { return work(store.db()); });
}

template <void (Db::*upkeep)()>
void keep_up(const Handle& handle) {
  with_db(handle, Use::write, [](Db& db) { (db.*upkeep)(); });
}

void compact(const Handle& handle, py::handle compress, py::handle table) {
  std::optional<CompactOptions> options;
  if (!compress.is_none()) options = {as_flag(compress)};
  if (!table.is_none()) {
    if (!options) refuse("a table goes with compress=True or compress=False");
    options->table = as_name(table);
  }
  with_db(handle, Use::write_alone,
          [&](Db& db) { options ? db.compact_with(*options) : db.compact(); });
}

py::list to_list(const std::vector<std::string>& texts, py::object (*convert)(std::string_view)) {
  py::list list;
  for (const std::string& text : texts) list.append(convert(text));
  return list;
}

// The fields of `belga stat --json`.
Figures figures_of(const Stats& stats) {
  const auto stored = static_cast<double>(stats.stored_value_bytes);
  Figures row{{"index", index_names.at(static_cast<std::size_t>(stats.index))},
              {"format_version", std::uint64_t{stats.format_version}},
              {"page_size", stats.page_bytes},
              {"file_bytes", stats.file_bytes},
              {"tables", stats.tables},
              {"records", stats.records},
              {"key_bytes", stats.key_bytes},
              {"value_bytes", stats.value_bytes},
              {"leaf_pages", stats.leaf_pages},
              {"upper_pages", stats.upper_pages},
              {"overflow_pages", stats.overflow_pages},
              {"free_pages", stats.free_pages},
              {"leaf_fill", stats.leaf_fill},
              {"compression", stats.is_compressed ? "zstd" : "none"},
              {"stored_value_bytes", stats.stored_value_bytes},
              {"compression_ratio", stats.value_bytes == 0 ? 1.0 : stored / stats.value_bytes}};
  for (const auto& [name, value] : stats.figures) {
    const bool is_count = !name.ends_with("fill") && value == std::floor(value);
    row.push_back(is_count ? Figure{name, static_cast<std::uint64_t>(value)} : Figure{name, value});
  }
  return row;
}

py::dict stats(const Handle& handle, py::handle table) {
  const std::string name = as_name(table);
  return to_dict(
      figures_of(with_db(handle, Use::write_alone, [&](Db& db) { return db.stats(name); })));
}

py::dict io_stats(const Handle& handle) {
  const IoStats io = with_db(handle, Use::read, [](Db& db) { return db.io_stats(); });
  return to_dict({{"page_reads", io.page_reads},
                  {"page_writes", io.page_writes},
                  {"log_bytes", io.log_bytes},
                  {"syncs", io.syncs}});
}

py::dict metrics(const Handle& handle) {
  Figures row;
  for (const auto& [name, value] :
       with_db(handle, Use::read, [](Db& db) { return db.metrics(); })) {
    row.push_back(name.ends_with("_seconds") ? Figure{name, value}
                                             : Figure{name, static_cast<std::uint64_t>(value)});
  }
  deliver_log();
  return to_dict(row);
}

// As the keywords that opened it.
py::dict options_of(const Handle& handle) {
  const Options options = with_db(handle, Use::read, [](Db& db) { return db.options(); });
  const std::chrono::duration<double> lock_timeout = options.lock_timeout;
  using py::arg;
  return py::dict(
      arg("memory") = options.memory_bytes,
      arg("index") = index_names.at(static_cast<std::size_t>(options.index)),
      arg("page_size") = options.page_bytes, arg("compress") = options.compress,
      arg("read_only") = options.read_only, arg("create_if_missing") = options.create_if_missing,
      arg("sync") = options.sync, arg("direct_io") = options.direct_io,
      arg("io_uring") = options.io_uring, arg("lock_timeout") = lock_timeout.count(),
      arg("max_log_size") = options.max_log_bytes, arg("background") = options.background,
      arg("shared_writers") = options.shared_writers);
}

}  // namespace

void add_db(py::module_& module) {
  module.def("open", &open_db);
  module.def("is_usable", [](const Handle& handle) { return handle.session()->is_usable(); });
  module.def("has_ended", [](const Handle& handle) { return handle.session()->has_ended(); });
  module.def("is_newest", [](const Handle& handle) {
    return handle.session()->kind() == Session::Kind::newest;
  });
  module.def("is_read_only", [](const Handle& handle) {
    return with_db(handle, Use::read, [](Db& db) { return db.options().read_only; });
  });
  module.def("close", [](const Handle& handle) { handle.session()->close(); });
  module.def("commit", [](const Handle& handle) { handle.session()->commit(); });
  module.def("snapshot", &begin_snapshot);
  module.def("transaction", &begin_transaction);

  module.def("find_table", &find_table);
  module.def("create_table", &create_table);
  module.def("drop_table", &drop_table);
  module.def("tables", [](const Handle& handle) {
    return to_list(handle.read([](const Reader& table) { return table.tables(); }), to_name);
  });

  module.def("refresh", &keep_up<&Db::refresh>);
  module.def("sync", &keep_up<&Db::sync>);
  module.def("checkpoint", &keep_up<&Db::checkpoint>);
  module.def("compact", &compact);
  module.def("backup", [](const Handle& handle, py::handle path) {
    with_db(handle, Use::read, [copy = as_path(path)](Db& db) { db.backup(copy); });
  });
  module.def("record", [](const Handle& handle, py::handle path, py::handle max_size) {
    with_db(handle, Use::read, [trace = as_path(path), max_bytes = as_size(max_size)](Db& db) {
      db.record(trace, max_bytes);
    });
  });
  module.def("stop_recording", [](const Handle& handle) {
    with_db(handle, Use::read, [](Db& db) { db.stop_recording(); });
  });
  module.def("check", [](const Handle& handle) {
    return to_list(with_db(handle, Use::write_alone, [](Db& db) { return db.check(); }),
                   to_message);
  });
  module.def("stats", &stats);
  module.def("io_stats", &io_stats);
  module.def("metrics", &metrics);
  module.def("options", &options_of);
}

}  // namespace belga::python
