#include "c/handle.hpp"
#include "c/options.hpp"
#include "c/results.hpp"

using namespace belga::c;

belga_code belga_refresh(belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).refresh(); });
}

belga_code belga_sync(belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).sync(); });
}

belga_code belga_checkpoint(belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).checkpoint(); });
}

belga_code belga_compact(belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).compact(); });
}

belga_code belga_compact_with(belga_db* store, const belga_bytes* table_name,
                              const belga_option* options, size_t option_count,
                              belga_error* error) {
  return guarded(error, [&] {
    belga::CompactOptions how;
    how.compress = compress_option(options, option_count, how.compress);
    if (table_name != nullptr) how.table = view_of(*table_name, "table_name");
    store_of(store).compact_with(how);
  });
}

belga_code belga_backup(const belga_db* store, const char* path, belga_error* error) {
  return guarded(error, [&] { store_of(store).backup(&required(path, "path")); });
}

belga_code belga_start_recording(const belga_db* store, const char* path, uint64_t max_bytes,
                                 belga_error* error) {
  return guarded(error, [&] {
    store_of(store).record(&required(path, "path"),
                           max_bytes != 0 ? max_bytes : belga::default_trace_bytes);
  });
}

belga_code belga_stop_recording(const belga_db* store, belga_error* error) {
  return guarded(error, [&] { store_of(store).stop_recording(); });
}

belga_code belga_check(const belga_db* store, belga_list** problems, belga_error* error) {
  return give(problems, "problems", error, [&] { return new_list(store_of(store).check()); });
}

belga_code belga_stats(const belga_db* store, belga_bytes table_name, belga_figures** figures,
                       belga_error* error) {
  return give(figures, "figures", error, [&] {
    const belga::Stats stats = store_of(store).stats(view_of(table_name, "table_name"));
    std::map<std::string, double> all{{"index", static_cast<int>(stats.index)},
                                      {"format_version", stats.format_version},
                                      {"page_bytes", stats.page_bytes},
                                      {"file_bytes", stats.file_bytes},
                                      {"tables", stats.tables},
                                      {"is_compressed", stats.is_compressed},
                                      {"records", stats.records},
                                      {"key_bytes", stats.key_bytes},
                                      {"value_bytes", stats.value_bytes},
                                      {"stored_value_bytes", stats.stored_value_bytes},
                                      {"leaf_pages", stats.leaf_pages},
                                      {"upper_pages", stats.upper_pages},
                                      {"overflow_pages", stats.overflow_pages},
                                      {"free_pages", stats.free_pages},
                                      {"leaf_fill", stats.leaf_fill}};
    all.insert(stats.figures.begin(), stats.figures.end());
    return new_figures(std::move(all));
  });
}

belga_code belga_io_stats(const belga_db* store, belga_figures** figures, belga_error* error) {
  return give(figures, "figures", error, [&] {
    const belga::IoStats io = store_of(store).io_stats();
    return new_figures({{"page_reads", io.page_reads},
                        {"page_writes", io.page_writes},
                        {"log_bytes", io.log_bytes},
                        {"syncs", io.syncs}});
  });
}

belga_code belga_metrics(const belga_db* store, belga_figures** figures, belga_error* error) {
  return give(figures, "figures", error, [&] { return new_figures(store_of(store).metrics()); });
}
