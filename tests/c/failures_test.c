/* Failures of files, memory and callbacks, as codes and messages. */
#include <pthread.h>

#include "c/check.h"
#include "c/from_cpp.h"

static void each_cause_has_its_code(void) {
  static const char long_key[BELGA_MAX_KEY_BYTES + 1];
  const belga_option existing = {BELGA_OPTION_CREATE_IF_MISSING, 0};
  belga_db* db = open_store("codes");
  belga_db* other;
  FILE* file = fopen("text", "w");
  CHECK(fputs("no store", file) >= 0 && fclose(file) == 0);
  FAILS(belga_open("text", NULL, 0, &other, &failure), BELGA_NOT_A_STORE, "text");
  FAILS(belga_open("missing", &existing, 1, &other, &failure), BELGA_NOT_FOUND, "missing");
  FAILS(belga_open("codes", NULL, 0, &other, &failure), BELGA_LOCKED, "codes");
  FAILS(belga_put(db, (belga_bytes){long_key, sizeof long_key}, S(""), &failure),
        BELGA_LIMIT_EXCEEDED, "key");
  OK(belga_start_recording(db, "trace", 0, &failure));
  FAILS(belga_start_recording(db, "second", 0, &failure), BELGA_INVALID_ARGUMENT, "trace");
  OK(belga_stop_recording(db, &failure));
  FAILS(belga_start_recording(db, "text", 0, &failure), BELGA_INVALID_ARGUMENT, "exists");
  belga_db_free(db);
  for (belga_code code = BELGA_UNEXPECTED; code <= BELGA_ABSENT; ++code) {
    CHECK(strcmp(belga_code_text(code), belga_code_text(99)) != 0);
  }
}

static void a_long_message_keeps_its_cause(void) {
  char path[3001] = "";
  belga_db* db;
  for (int part = 0; part < 1000; ++part) strcat(path, "\xC3\xA9/");
  FAILS(belga_open(path, NULL, 0, &db, &failure), BELGA_NOT_FOUND, "No such file");
  CHECK(strstr(failure.message, "...") != NULL && strstr(failure.message, "\xC3.") == NULL &&
        strstr(failure.message, ".\xA9") == NULL);
}

static belga_code leave_the_thread(void* context, belga_record* record) {
  (void)record;
  pthread_exit(context);
}

static void* load_and_leave(void* db) {
  belga_bulk_load(db, leave_the_thread, db, NULL);
  return NULL;
}

static void a_source_that_gives_up_loads_nothing(void) {
  numbers source = {.count = 3000, .ending = -77};
  belga_db* db = open_store("stopped");
  pthread_t thread;
  void* result;
  FAILS(belga_bulk_load(db, next_number, &source, &failure), BELGA_STOPPED, "stopped");
  FAILS(belga_bulk_load(db, throwing_source, NULL, &failure), BELGA_UNEXPECTED, "unexpected");
  CHECK(pthread_create(&thread, NULL, load_and_leave, db) == 0);
  CHECK(pthread_join(thread, &result) == 0 && result == db);
  OK(belga_put(db, S("a"), S("1"), &failure));
  CHECK(holds(db, NULL, "a=1 "));
  belga_db_free(db);
}

/* Stops at the first failure, and frees all that it was given. */
static belga_code use_a_store(void) {
  const belga_option options[] = {{BELGA_OPTION_SYNC, 0}, {BELGA_OPTION_MEMORY_BYTES, 1 << 16}};
  const belga_bytes key = S("a key too long for a string to hold in itself");
  belga_db *db = NULL, *transaction = NULL, *table = NULL;
  belga_batch* batch = NULL;
  belga_bytes* value = NULL;
  belga_list* values = NULL;
  belga_cursor* cursor = NULL;
  belga_figures* figures = NULL;
  belga_record record;
  belga_code code = belga_open("memory", options, 2, &db, &failure);
  if (!code) code = belga_begin(db, &transaction, &failure);
  if (!code) code = belga_create_table(transaction, S("t"), NULL, 0, &table, &failure);
  if (!code) code = belga_batch_new(&batch, &failure);
  if (!code) code = belga_batch_put(batch, table, key, key, &failure);
  if (!code) code = belga_write(transaction, batch, &failure);
  if (!code) code = belga_get(table, key, &value, &failure);
  if (!code) code = belga_multi_get(table, &key, 1, &values, &failure);
  if (!code) code = belga_scan(table, &(belga_range){.prefix = key}, &cursor, &failure);
  if (!code) code = belga_next(cursor, &record, &failure);
  if (!code) code = belga_io_stats(db, &figures, &failure);
  if (!code) code = belga_commit(transaction, &failure);
  belga_figures_free(figures);
  belga_cursor_free(cursor);
  belga_list_free(values);
  belga_bytes_free(value);
  belga_batch_free(batch);
  belga_db_free(table);
  belga_db_free(transaction);
  belga_db_free(db);
  return code;
}

static void memory_may_run_out_anywhere(void) {
  long allowed = 0;
  belga_db_free(open_store("memory"));
  for (belga_code code = BELGA_NO_MEMORY; code != BELGA_OK; ++allowed) {
    belga_db* db;
    belga_list* names;
    code = with_allocations(allowed, use_a_store);
    if (code != BELGA_OK)
      CHECK(code == BELGA_NO_MEMORY && !strcmp(failure.message, "out of memory"));
    db = open_store("memory");
    OK(belga_tables(db, &names, &failure));
    CHECK(names->count == (code == BELGA_OK ? 1 : 0));
    belga_list_free(names);
    belga_db_free(db);
  }
  CHECK(allowed > 20);
}

void test_failures(void) {
  each_cause_has_its_code();
  a_long_message_keeps_its_cause();
  a_source_that_gives_up_loads_nothing();
  memory_may_run_out_anywhere();
}
