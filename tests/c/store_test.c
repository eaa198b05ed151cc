/* Each call, used as it is meant. */
#include <math.h>

#include "c/check.h"

static const belga_option compressing[] = {{BELGA_OPTION_COMPRESS, 1}};

static uint64_t option_of(const belga_db* db, int name) {
  uint64_t value;
  OK(belga_get_option(db, name, &value, &failure));
  return value;
}

static belga_db* open_letters(const char* path) {
  const char* keys[] = {"a", "ba", "bb", "bc", "c"};
  belga_db* db = open_store(path);
  for (int at = 0; at < 5; ++at) OK(belga_put(db, S(keys[at]), S("1"), &failure));
  return db;
}

static void every_option_reaches_the_store(void) {
  const belga_option options[] = {
      {BELGA_OPTION_MEMORY_BYTES, 2 << 20}, {BELGA_OPTION_INDEX, BELGA_INDEX_BELGA},
      {BELGA_OPTION_PAGE_BYTES, 8192},      {BELGA_OPTION_SYNC, 0},
      {BELGA_OPTION_DIRECT_IO, 0},          {BELGA_OPTION_IO_URING, 0},
      {BELGA_OPTION_LOCK_TIMEOUT_MS, 7},    {BELGA_OPTION_MAX_LOG_BYTES, 8 << 20},
      {BELGA_OPTION_COMPRESS, 1},           {BELGA_OPTION_BACKGROUND, 0}};
  belga_db* db;
  OK(belga_validate(options, 10, &failure));
  OK(belga_open("options", options, 10, &db, &failure));
  for (int at = 0; at < 10; ++at) CHECK(option_of(db, options[at].name) == options[at].value);
  belga_db_free(db);
  OK(belga_open("options", NULL, 0, &db, NULL));
  CHECK(option_of(db, BELGA_OPTION_PAGE_BYTES) == 8192 && option_of(db, BELGA_OPTION_SYNC) == 1);
  CHECK(option_of(db, BELGA_OPTION_MEMORY_BYTES) == 64 << 20);
  belga_db_free(db);
  CHECK(strcmp(belga_version(), BELGA_VERSION) == 0);
  OK(belga_set_log_level(BELGA_LOG_OFF, &failure));
}

static void absent_is_neither_empty_nor_a_failure(void) {
  const belga_bytes nothing = {NULL, 0};
  const belga_bytes keys[] = {{"k\0\xff", 3}, {"k", 1}, {"", 0}};
  belga_db* db = open_store("bytes");
  belga_bytes* value;
  belga_list* values;
  size_t size;
  OK(belga_put(db, keys[0], keys[0], &failure));
  OK(belga_put(db, nothing, nothing, &failure));

  failure.code = 99;
  ABSENT(belga_get(db, S("k"), &value, &failure));
  CHECK(value == NULL && failure.code == 99);
  OK(belga_get(db, S(""), &value, &failure));
  CHECK(is(*value, "") && value->data[0] == '\0');
  belga_bytes_free(value);
  OK(belga_value_size(db, keys[0], &size, &failure));
  CHECK(size == 3);
  ABSENT(belga_value_size(db, S("k"), &size, &failure));
  OK(belga_multi_get(db, NULL, 0, &values, &failure));
  CHECK(values->count == 0);
  belga_list_free(values);
  OK(belga_multi_get(db, keys, 3, &values, &failure));

  OK(belga_contains(db, nothing, &failure));
  OK(belga_erase(db, nothing, &failure));
  OK(belga_erase(db, nothing, &failure));
  ABSENT(belga_contains(db, nothing, &failure));
  belga_db_free(db);
  CHECK(values->count == 3 && memcmp(values->items[0].data, "k\0\xff", 4) == 0);
  CHECK(values->items[1].data == NULL && is(values->items[2], ""));
  belga_list_free(values);
}

static void count_line(void* lines, int level, const char* line) {
  if (level == BELGA_LOG_INFO && strstr(line, "as a shared writer") != NULL) ++*(int*)lines;
}

static void shared_writers_see_records_that_expire(void) {
  const belga_option shared[] = {{BELGA_OPTION_SHARED_WRITERS, 1}, {BELGA_OPTION_BACKGROUND, 0}};
  const belga_option expiring = {BELGA_OPTION_EXPIRING, 1};
  belga_db *first, *second, *written, *read;
  belga_batch* batch;
  belga_figures* metrics;
  uint64_t left;
  int lines = 0;
  OK(belga_set_log_callback(count_line, &lines, &failure));
  OK(belga_set_log_level(BELGA_LOG_INFO, &failure));
  OK(belga_open("shared", shared, 2, &first, &failure));
  OK(belga_open("shared", shared, 2, &second, &failure));
  OK(belga_set_log_level(BELGA_LOG_OFF, &failure));
  OK(belga_set_log_callback(NULL, NULL, &failure));
  CHECK(lines == 2);
  REFUSED(belga_validate(&expiring, 1, &failure), "belga_create_table");

  OK(belga_create_table(first, S("t"), &expiring, 1, &written, &failure));
  OK(belga_put_for(written, S("gone"), S("1"), 0, &failure));
  OK(belga_put_for(written, S("kept"), S("2"), BELGA_FOREVER, &failure));
  OK(belga_batch_new(&batch, &failure));
  OK(belga_batch_put_for(batch, written, S("later"), S("3"), 3600000, &failure));
  OK(belga_write(first, batch, &failure));
  OK(belga_table(second, S("t"), &read, &failure));
  CHECK(option_of(read, BELGA_OPTION_EXPIRING) == 1 && holds(read, NULL, "kept=2 later=3 "));
  ABSENT(belga_time_to_live(read, S("gone"), &left, &failure));
  OK(belga_time_to_live(read, S("kept"), &left, &failure));
  CHECK(left == BELGA_FOREVER);
  OK(belga_time_to_live(read, S("later"), &left, &failure));
  CHECK(left > 3000000 && left <= 3600000);
  OK(belga_metrics(first, &metrics, &failure));
  CHECK(belga_figure_named(metrics, "commits") == 4);
  belga_figures_free(metrics);
  belga_batch_free(batch);
  belga_db_free(read);
  belga_db_free(written);
  belga_db_free(second);
  belga_db_free(first);
}

static void a_range_is_what_all_its_parts_allow(void) {
  const belga_range b = {.prefix = S("b")};
  belga_db* db = open_letters("ranges");
  uint64_t number;
  CHECK(holds(db, &b, "ba=1 bb=1 bc=1 "));
  CHECK(holds(db, &(belga_range){.from = S("bc")}, "bc=1 c=1 "));
  CHECK(holds(db, &(belga_range){.to = S("bb")}, "a=1 ba=1 "));
  CHECK(holds(db, &(belga_range){.to = S("")}, ""));
  CHECK(holds(db, &(belga_range){S("bb"), S("z"), S("b")}, "bb=1 bc=1 "));
  CHECK(holds(db, &(belga_range){S("a"), S("bb"), S("b")}, "ba=1 "));
  OK(belga_erase_range(db, &(belga_range){.from = S("d"), .prefix = S("b")}, &failure));
  OK(belga_count(db, &b, &number, &failure));
  CHECK(number == 3);
  OK(belga_erase_range(db, &b, &failure));
  CHECK(holds(db, NULL, "a=1 c=1 "));
  belga_db_free(db);
}

static void cursors_move_both_ways(void) {
  belga_db* db = open_letters("cursors");
  belga_cursor* cursor;
  belga_record at;
  OK(belga_keys(db, &(belga_range){.prefix = S("b")}, &cursor, &failure));
  CHECK(belga_previous(cursor, &at, &failure) == BELGA_OK && is(at.key, "bc") && is(at.value, ""));
  CHECK(belga_next(cursor, &at, &failure) == BELGA_ABSENT && at.key.data == NULL);
  CHECK(belga_previous(cursor, &at, &failure) == BELGA_OK && is(at.key, "bc"));
  CHECK(belga_seek(cursor, S("baa"), &at, &failure) == BELGA_OK && is(at.key, "bb"));
  CHECK(belga_seek_first(cursor, &at, &failure) == BELGA_OK && is(at.key, "ba"));
  ABSENT(belga_previous(cursor, &at, &failure));
  CHECK(belga_seek_last(cursor, &at, &failure) == BELGA_OK && is(at.key, "bc"));
  ABSENT(belga_seek(cursor, S("c"), &at, &failure));
  belga_cursor_free(cursor);
  belga_db_free(db);
}

static void a_batch_spans_tables_and_a_snapshot_stays(void) {
  belga_db* db = open_letters("tables");
  belga_db *prices, *snapshot, *old_prices;
  belga_batch* batch;
  belga_list* names;
  OK(belga_create_table(db, S("prices"), compressing, 1, &prices, &failure));
  CHECK(option_of(prices, BELGA_OPTION_COMPRESS) && !option_of(db, BELGA_OPTION_COMPRESS));
  OK(belga_put(prices, S("a"), S("3"), &failure));
  OK(belga_snapshot(db, &snapshot, &failure));

  OK(belga_batch_new(&batch, &failure));
  OK(belga_batch_put(batch, NULL, S("dropped"), S("1"), &failure));
  OK(belga_batch_clear(batch, &failure));
  OK(belga_batch_put(batch, NULL, S("d"), S("2"), &failure));
  OK(belga_batch_put(batch, prices, S("d"), S("4"), &failure));
  OK(belga_batch_erase(batch, prices, S("a"), &failure));
  OK(belga_batch_erase_range(batch, NULL, &(belga_range){.from = S("b"), .to = S("d")}, &failure));
  OK(belga_write(db, batch, &failure));
  belga_batch_free(batch);
  CHECK(holds(db, NULL, "a=1 d=2 ") && holds(prices, NULL, "d=4 "));

  OK(belga_drop_table(db, S("prices"), &failure));
  FAILS(belga_contains(prices, S("d"), &failure), BELGA_NOT_FOUND, "table");
  OK(belga_tables(snapshot, &names, &failure));
  CHECK(names->count == 1 && is(names->items[0], "prices"));
  OK(belga_table(snapshot, names->items[0], &old_prices, &failure));
  belga_db_free(snapshot);
  CHECK(holds(old_prices, NULL, "a=3 "));
  belga_list_free(names);
  belga_db_free(old_prices);
  belga_db_free(prices);
  belga_db_free(db);
}

static void only_a_committed_transaction_shows(void) {
  belga_db* db = open_store("transactions");
  enum { aborted, freed, committed };
  for (int ending = aborted; ending <= committed; ++ending) {
    belga_db *transaction, *table;
    OK(belga_begin_within(db, UINT64_MAX, &transaction, &failure));
    CHECK(belga_begin_within(db, 1, &table, &failure) == BELGA_LOCKED);
    OK(belga_create_table(transaction, S("t"), NULL, 0, &table, &failure));
    OK(belga_put(table, S("k"), S("v"), &failure));
    OK(belga_put(transaction, S("a"), S("1"), &failure));
    CHECK(holds(transaction, NULL, "a=1 ") && holds(db, NULL, ""));
    if (ending == aborted) OK(belga_abort(transaction, &failure));
    if (ending == committed) OK(belga_commit(transaction, &failure));
    belga_db_free(transaction);
    belga_db_free(table);
    CHECK(belga_table(db, S("t"), &table, NULL) == (ending == committed ? 0 : BELGA_NOT_FOUND));
    CHECK(table == NULL || holds(table, NULL, "k=v "));
    belga_db_free(table);
  }
  CHECK(holds(db, NULL, "a=1 "));
  belga_db_free(db);
}

static void a_loaded_store_is_maintained_and_measured(void) {
  const belga_bytes default_table = S("");
  numbers source = {.count = 5000, .ending = BELGA_ABSENT};
  belga_db* db = open_store("loaded");
  belga_figures* figures;
  belga_list* problems;
  uint64_t bytes;
  OK(belga_bulk_load(db, next_number, &source, &failure));
  OK(belga_approximate_bytes(db, NULL, &bytes, &failure));
  CHECK(bytes > 20000 && bytes < 200000);
  OK(belga_put(db, S("z"), S("1"), &failure));
  OK(belga_sync(db, &failure));
  OK(belga_checkpoint(db, &failure));
  OK(belga_compact(db, &failure));
  CHECK(!option_of(db, BELGA_OPTION_COMPRESS));
  OK(belga_compact_with(db, &default_table, NULL, 0, &failure));
  CHECK(option_of(db, BELGA_OPTION_COMPRESS));
  OK(belga_compact_with(db, NULL, &(belga_option){BELGA_OPTION_COMPRESS, 0}, 1, &failure));
  OK(belga_io_stats(db, &figures, &failure));
  CHECK(belga_figure_named(figures, "syncs") > 0 && isnan(belga_figure_named(figures, "other")));
  belga_figures_free(figures);
  OK(belga_backup(db, "copy", &failure));
  OK(belga_close(db, &failure));
  belga_db_free(db);

  db = open_store("copy");
  OK(belga_check(db, &problems, &failure));
  OK(belga_stats(db, default_table, &figures, &failure));
  CHECK(problems->count == 0 && belga_figure_named(figures, "records") == 5001);
  CHECK(belga_figure_named(figures, "key_bytes") == 25001);
  CHECK(belga_figure_named(figures, "is_compressed") == 0);
  CHECK(belga_figure_named(figures, "index") == BELGA_INDEX_ADAPTIVE);
  belga_figures_free(figures);
  belga_list_free(problems);
  belga_db_free(db);
}

static void a_reader_follows_when_it_refreshes(void) {
  belga_db* writer = open_store("shared");
  belga_db* reader;
  OK(belga_open("shared", &(belga_option){BELGA_OPTION_READ_ONLY, 1}, 1, &reader, &failure));
  OK(belga_put(writer, S("a"), S("1"), &failure));
  ABSENT(belga_contains(reader, S("a"), &failure));
  OK(belga_refresh(reader, &failure));
  OK(belga_contains(reader, S("a"), &failure));
  FAILS(belga_erase(reader, S("a"), &failure), BELGA_READ_ONLY, "read-only");
  belga_db_free(reader);
  belga_db_free(writer);
}

void test_store(void) {
  every_option_reaches_the_store();
  absent_is_neither_empty_nor_a_failure();
  shared_writers_see_records_that_expire();
  a_range_is_what_all_its_parts_allow();
  cursors_move_both_ways();
  a_batch_spans_tables_and_a_snapshot_stays();
  only_a_committed_transaction_shows();
  a_loaded_store_is_maintained_and_measured();
  a_reader_follows_when_it_refreshes();
}
