#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

#include "c/check.h"

belga_error failure;

void check(int holds, const char* text, const char* file, int line) {
  if (holds) return;
  fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, text, failure.message);
  _exit(1);
}

belga_db* open_store(const char* path) {
  const belga_option options[] = {{BELGA_OPTION_SYNC, 0}, {BELGA_OPTION_MEMORY_BYTES, 1 << 20}};
  belga_db* store;
  OK(belga_open(path, options, 2, &store, &failure));
  return store;
}

int is(belga_bytes bytes, const char* text) {
  return bytes.data != NULL && bytes.size == strlen(text) && !memcmp(bytes.data, text, bytes.size);
}

int holds(const belga_db* db, const belga_range* range, const char* records) {
  char found[256] = "";
  belga_cursor* cursor;
  belga_record record;
  belga_code code;
  OK(belga_scan(db, range, &cursor, &failure));
  while ((code = belga_next(cursor, &record, &failure)) == BELGA_OK) {
    const size_t used = strlen(found);
    snprintf(found + used, sizeof found - used, "%.*s=%.*s ", (int)record.key.size, record.key.data,
             (int)record.value.size, record.value.data);
  }
  ABSENT(code);
  belga_cursor_free(cursor);
  return strcmp(found, records) == 0;
}

belga_code next_number(void* context, belga_record* record) {
  numbers* source = context;
  if (source->given == source->count) return source->ending;
  snprintf(source->key, sizeof source->key, "%05d", source->given++);
  record->key = record->value = S(source->key);
  return BELGA_OK;
}

static int remove_entry(const char* path, const struct stat* status, int kind, struct FTW* place) {
  (void)status, (void)kind, (void)place;
  return remove(path);
}

/* Runs the named suite in a directory of its own. */
int main(int argc, char** argv) {
  const char* parent = getenv("TMPDIR");
  char directory[] = "belga-c-XXXXXX";
  CHECK(argc == 2 && chdir(parent != NULL ? parent : "/tmp") == 0);
  CHECK(mkdtemp(directory) != NULL && chdir(directory) == 0);
  if (strcmp(argv[1], "store") == 0) {
    test_store();
  } else if (strcmp(argv[1], "misuse") == 0) {
    test_misuse();
  } else {
    CHECK(strcmp(argv[1], "failures") == 0);
    test_failures();
  }
  CHECK(chdir("..") == 0 && nftw(directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS) == 0);
  return 0;
}
