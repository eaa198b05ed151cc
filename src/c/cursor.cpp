#include "c/handle.hpp"

struct belga_cursor {
  belga::Cursor place;
  bool has_moved = false;  // Until then its previous record is the last, unlike a belga::Cursor's.
};

namespace belga::c {
namespace {

template <typename Move>
belga_code move_cursor(belga_cursor* cursor, belga_record* record, belga_error* error,
                       const Move& move) {
  return guarded(error, [&] {
    belga_record& given = output(record, "record");
    Cursor& place = required(cursor, "cursor").place;
    const bool is_on_record = move(place);
    cursor->has_moved = true;
    if (is_on_record) given = {bytes_of(place.key()), bytes_of(place.value())};
    return is_on_record;
  });
}

}  // namespace
}  // namespace belga::c

using namespace belga::c;

belga_code belga_scan(const belga_db* db, const belga_range* range, belga_cursor** cursor,
                      belga_error* error) {
  return give(cursor, "cursor", error,
              [&] { return new belga_cursor{reader_of(db).cursor(range_of(range))}; });
}

belga_code belga_keys(const belga_db* db, const belga_range* range, belga_cursor** cursor,
                      belga_error* error) {
  return give(cursor, "cursor", error,
              [&] { return new belga_cursor{reader_of(db).key_cursor(range_of(range))}; });
}

void belga_cursor_free(belga_cursor* cursor) { delete cursor; }

belga_code belga_next(belga_cursor* cursor, belga_record* record, belga_error* error) {
  return move_cursor(cursor, record, error, [&](belga::Cursor& place) {
    return cursor->has_moved ? place.next() : place.seek_first();
  });
}

belga_code belga_previous(belga_cursor* cursor, belga_record* record, belga_error* error) {
  return move_cursor(cursor, record, error, [&](belga::Cursor& place) {
    return cursor->has_moved ? place.previous() : place.seek_last();
  });
}

belga_code belga_seek_first(belga_cursor* cursor, belga_record* record, belga_error* error) {
  return move_cursor(cursor, record, error,
                     [](belga::Cursor& place) { return place.seek_first(); });
}

belga_code belga_seek_last(belga_cursor* cursor, belga_record* record, belga_error* error) {
  return move_cursor(cursor, record, error, [](belga::Cursor& place) { return place.seek_last(); });
}

belga_code belga_seek(belga_cursor* cursor, belga_bytes key, belga_record* record,
                      belga_error* error) {
  return move_cursor(cursor, record, error,
                     [&](belga::Cursor& place) { return place.seek(view_of(key, "key")); });
}
