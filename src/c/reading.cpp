#include "c/handle.hpp"
#include "c/results.hpp"

using namespace belga::c;

belga_code belga_get(const belga_db* db, belga_bytes key, belga_bytes** value, belga_error* error) {
  return guarded(error, [&] {
    belga_bytes*& given = output(value, "value");
    std::optional<std::string> found = reader_of(db).get(view_of(key, "key"));
    if (found) given = new_bytes(std::move(*found));
    return found.has_value();
  });
}

belga_code belga_contains(const belga_db* db, belga_bytes key, belga_error* error) {
  return guarded(error, [&] { return reader_of(db).contains(view_of(key, "key")); });
}

belga_code belga_value_size(const belga_db* db, belga_bytes key, size_t* size, belga_error* error) {
  return guarded(error, [&] {
    std::size_t& given = output(size, "size");
    const std::optional<std::size_t> found = reader_of(db).value_size(view_of(key, "key"));
    given = found.value_or(0);
    return found.has_value();
  });
}

belga_code belga_time_to_live(const belga_db* db, belga_bytes key, uint64_t* ms,
                              belga_error* error) {
  return guarded(error, [&] {
    std::uint64_t& given = output(ms, "ms");
    const auto left = reader_of(db).time_to_live(view_of(key, "key"));
    if (left) given = *left == belga::forever ? BELGA_FOREVER : left->count();
    return left.has_value();
  });
}

belga_code belga_multi_get(const belga_db* db, const belga_bytes* keys, size_t key_count,
                           belga_list** values, belga_error* error) {
  return give(values, "values", error, [&] {
    std::vector<std::string_view> views;
    for (const belga_bytes& key : array_of(keys, key_count, "keys")) {
      views.push_back(view_of(key, "keys[i]"));
    }
    return new_list(reader_of(db).multi_get(views));
  });
}

belga_code belga_count(const belga_db* db, const belga_range* range, uint64_t* count,
                       belga_error* error) {
  return give(count, "count", error, [&] { return reader_of(db).count(range_of(range)); });
}

belga_code belga_approximate_bytes(const belga_db* db, const belga_range* range, uint64_t* bytes,
                                   belga_error* error) {
  return give(bytes, "bytes", error,
              [&] { return reader_of(db).approximate_bytes(range_of(range)); });
}

belga_code belga_tables(const belga_db* db, belga_list** names, belga_error* error) {
  return give(names, "names", error, [&] { return new_list(reader_of(db).tables()); });
}
