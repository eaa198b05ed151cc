/* Calls that cannot work say so, and crash nothing. */
#include <math.h>

#include "c/check.h"

#define EXPECT(call) FAILS(call, code, words)

static void expect_reads_fail(belga_db* db, belga_code code, const char* words) {
  const belga_bytes key = S("k");
  belga_bytes* value;
  belga_list* list;
  belga_cursor* cursor;
  uint64_t number;
  size_t size;
  EXPECT(belga_get(db, key, &value, &failure));
  EXPECT(belga_contains(db, key, &failure));
  EXPECT(belga_value_size(db, key, &size, &failure));
  EXPECT(belga_multi_get(db, &key, 1, &list, &failure));
  EXPECT(belga_count(db, NULL, &number, &failure));
  EXPECT(belga_approximate_bytes(db, NULL, &number, &failure));
  EXPECT(belga_get_option(db, BELGA_OPTION_COMPRESS, &number, &failure));
  EXPECT(belga_tables(db, &list, &failure));
  EXPECT(belga_scan(db, NULL, &cursor, &failure));
  EXPECT(belga_keys(db, NULL, &cursor, &failure));
  CHECK(value == NULL && list == NULL && cursor == NULL);
}

static void expect_writes_fail(belga_db* db, belga_code code, const char* words) {
  numbers source = {.count = 1, .ending = BELGA_ABSENT};
  EXPECT(belga_put(db, S("k"), S("v"), &failure));
  EXPECT(belga_erase(db, S("k"), &failure));
  EXPECT(belga_erase_range(db, &(belga_range){.prefix = S("k")}, &failure));
  EXPECT(belga_bulk_load(db, next_number, &source, &failure));
}

static void expect_owners_calls_fail(belga_db* db, belga_code code, const char* words) {
  belga_db* table;
  belga_batch* batch;
  OK(belga_batch_new(&batch, &failure));
  OK(belga_batch_erase(batch, NULL, S("k"), &failure));
  EXPECT(belga_write(db, batch, &failure));
  EXPECT(belga_create_table(db, S("t"), NULL, 0, &table, &failure));
  EXPECT(belga_drop_table(db, S("t"), &failure));
  belga_batch_free(batch);
}

static void expect_stores_calls_refused(belga_db* db, const char* words) {
  belga_db* other;
  belga_list* list;
  belga_figures* figures;
  REFUSED(belga_snapshot(db, &other, &failure), words);
  REFUSED(belga_begin(db, &other, &failure), words);
  REFUSED(belga_refresh(db, &failure), words);
  REFUSED(belga_sync(db, &failure), words);
  REFUSED(belga_checkpoint(db, &failure), words);
  REFUSED(belga_compact(db, &failure), words);
  REFUSED(belga_compact_with(db, NULL, NULL, 0, &failure), words);
  REFUSED(belga_backup(db, "never", &failure), words);
  REFUSED(belga_check(db, &list, &failure), words);
  REFUSED(belga_stats(db, S(""), &figures, &failure), words);
}

static void expect_moves_refused(belga_cursor* cursor, const char* words) {
  belga_record record;
  REFUSED(belga_next(cursor, &record, &failure), words);
  REFUSED(belga_previous(cursor, &record, &failure), words);
  REFUSED(belga_seek_first(cursor, &record, &failure), words);
  REFUSED(belga_seek_last(cursor, &record, &failure), words);
  REFUSED(belga_seek(cursor, S("k"), &record, &failure), words);
}

static void null_is_refused_by_name(void) {
  belga_db* db = open_store("null");
  belga_db* other = db;
  belga_list* list;
  expect_reads_fail(NULL, BELGA_INVALID_ARGUMENT, "is NULL");
  expect_writes_fail(NULL, BELGA_INVALID_ARGUMENT, "'db' is NULL");
  expect_owners_calls_fail(NULL, BELGA_INVALID_ARGUMENT, "'owner' is NULL");
  expect_stores_calls_refused(NULL, "'store' is NULL");
  expect_moves_refused(NULL, "'cursor' is NULL");
  REFUSED(belga_open(NULL, NULL, 0, &other, &failure), "'path' is NULL");
  CHECK(other == NULL && belga_close(NULL, NULL) == BELGA_INVALID_ARGUMENT);
  REFUSED(belga_open("never", NULL, 0, NULL, &failure), "'store' is NULL");
  REFUSED(belga_open("never", NULL, 1, &other, &failure), "'options' is NULL");
  CHECK(fopen("never", "r") == NULL);
  REFUSED(belga_get(db, S("k"), NULL, &failure), "'value' is NULL");
  REFUSED(belga_put(db, S(NULL), S("v"), &failure), "'key' is NULL");
  REFUSED(belga_multi_get(db, NULL, 2, &list, &failure), "'keys' is NULL");
  REFUSED(belga_erase_range(db, NULL, &failure), "'range' is NULL");
  REFUSED(belga_erase_range(db, &(belga_range){.to = S(NULL)}, &failure), "'range->to' is NULL");
  REFUSED(belga_bulk_load(db, NULL, NULL, &failure), "'next' is NULL");
  REFUSED(belga_write(db, NULL, &failure), "'batch' is NULL");
  REFUSED(belga_batch_put(NULL, NULL, S("k"), S("v"), &failure), "'batch' is NULL");
  REFUSED(belga_backup(db, NULL, &failure), "'path' is NULL");
  CHECK(isnan(belga_figure_named(NULL, NULL)));
  belga_bytes_free(NULL);
  belga_list_free(NULL);
  belga_figures_free(NULL);
  belga_cursor_free(NULL);
  belga_batch_free(NULL);
  belga_db_free(db);
}

static void a_bad_option_is_named(void) {
  const belga_option sync = {BELGA_OPTION_SYNC, 2};
  belga_db* db = open_store("options");
  belga_db* table;
  REFUSED(belga_validate(&sync, 1, &failure), "BELGA_OPTION_SYNC takes 0 to 1, not 2");
  REFUSED(belga_validate(&(belga_option){99, 1}, 1, &failure), "no option 99");
  REFUSED(belga_validate(&(belga_option){BELGA_OPTION_INDEX, 3}, 1, &failure), "takes 0 to 2");
  REFUSED(belga_validate(&(belga_option){BELGA_OPTION_PAGE_BYTES, 5000}, 1, &failure), "page");
  REFUSED(belga_create_table(db, S("t"), &sync, 1, &table, &failure), "BELGA_OPTION_COMPRESS");
  REFUSED(belga_set_log_level(4, &failure), "no log level 4");
  belga_db_free(db);
}

enum { store, table, snapshot, snapshots_table, transaction, transactions_table, handle_count };

static void open_every_kind(const char* path, belga_db** all) {
  all[store] = open_store(path);
  OK(belga_create_table(all[store], S("t"), NULL, 0, &all[table], &failure));
  OK(belga_put(all[table], S("a"), S("1"), &failure));
  OK(belga_put(all[table], S("b"), S("2"), &failure));
  OK(belga_snapshot(all[store], &all[snapshot], &failure));
  OK(belga_table(all[snapshot], S("t"), &all[snapshots_table], &failure));
  OK(belga_begin(all[store], &all[transaction], &failure));
  OK(belga_table(all[transaction], S("t"), &all[transactions_table], &failure));
  OK(belga_put(all[transactions_table], S("c"), S("3"), &failure));
}

static void the_wrong_kind_and_the_ended_are_refused(void) {
  belga_db* all[handle_count];
  belga_db* other;
  belga_cursor* cursor;
  belga_record record;
  open_every_kind("kinds", all);
  for (int kind = table; kind < handle_count; ++kind) {
    expect_stores_calls_refused(all[kind], "not a handle from belga_open");
    REFUSED(belga_close(all[kind], &failure), "not a handle from belga_open");
  }
  expect_writes_fail(all[snapshot], BELGA_READ_ONLY, "snapshot");
  expect_writes_fail(all[snapshots_table], BELGA_READ_ONLY, "snapshot");
  expect_owners_calls_fail(all[snapshot], BELGA_READ_ONLY, "snapshot");
  expect_owners_calls_fail(all[table], BELGA_INVALID_ARGUMENT, "belga_open or belga_begin");
  REFUSED(belga_table(all[table], S("t"), &other, &failure), "or belga_snapshot");
  REFUSED(belga_commit(all[transactions_table], &failure), "not a handle from belga_begin");
  expect_writes_fail(all[store], BELGA_INVALID_ARGUMENT, "would wait for ever");

  OK(belga_commit(all[transaction], &failure));
  REFUSED(belga_commit(all[transaction], &failure), "the transaction");
  REFUSED(belga_abort(all[transaction], &failure), "the transaction");
  expect_reads_fail(all[transactions_table], BELGA_INVALID_ARGUMENT, "the transaction");
  expect_writes_fail(all[transactions_table], BELGA_INVALID_ARGUMENT, "the transaction");

  OK(belga_scan(all[table], NULL, &cursor, &failure));
  OK(belga_next(cursor, &record, &failure));
  OK(belga_close(all[store], &failure));
  OK(belga_close(all[store], &failure));
  CHECK(is(record.key, "a"));
  expect_moves_refused(cursor, "closed");
  expect_stores_calls_refused(all[store], "closed");
  expect_owners_calls_fail(all[store], BELGA_INVALID_ARGUMENT, "closed");
  expect_writes_fail(all[table], BELGA_INVALID_ARGUMENT, "closed");
  for (int kind = 0; kind < handle_count; ++kind) {
    expect_reads_fail(all[kind], BELGA_INVALID_ARGUMENT, "closed");
    belga_db_free(all[kind]);
  }
  belga_cursor_free(cursor);
}

/* Each handle goes first once, in either direction. Those that are left are used meanwhile. */
static void handles_are_freed_in_any_order(void) {
  for (int round = 0; round < 2 * handle_count; ++round) {
    belga_db* all[handle_count];
    belga_cursor* cursors[handle_count];
    belga_record record;
    open_every_kind("order", all);
    CHECK(holds(all[table], NULL, "a=1 b=2 "));
    for (int at = 0; at < handle_count; ++at) OK(belga_scan(all[at], NULL, &cursors[at], &failure));
    for (int step = 0; step < handle_count; ++step) {
      const int gone = (round + (round < handle_count ? step : handle_count - step)) % handle_count;
      belga_db_free(all[gone]);
      all[gone] = NULL;
      for (int at = 0; at < handle_count; ++at) {
        const int works = all[store] != NULL && (at < transaction || all[transaction] != NULL);
        CHECK((belga_seek_first(cursors[at], &record, &failure) >= 0) == works);
        CHECK((belga_contains(all[at], S("a"), &failure) >= 0) == (works && all[at] != NULL));
      }
    }
    for (int at = 0; at < handle_count; ++at)
      belga_cursor_free(cursors[(at + round) % handle_count]);
  }
}

static belga_code pull_the_store_away(void* context, belga_record* record) {
  belga_db** all = context;
  (void)record;
  REFUSED(belga_abort(all[transaction], &failure), "source must not write");
  REFUSED(belga_close(all[store], &failure), "source must not write");
  for (int kind = 0; kind < handle_count; ++kind) belga_db_free(all[kind]);
  return BELGA_ABSENT;
}

static void a_source_may_free_the_handles_that_it_loads(void) {
  belga_db* all[handle_count];
  open_every_kind("source", all);
  OK(belga_bulk_load(all[transactions_table], pull_the_store_away, all, &failure));
  belga_db_free(open_store("source"));
}

void test_misuse(void) {
  null_is_refused_by_name();
  a_bad_option_is_named();
  the_wrong_kind_and_the_ended_are_refused();
  handles_are_freed_in_any_order();
  a_source_may_free_the_handles_that_it_loads();
}
