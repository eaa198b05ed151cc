#include <belga/belga.h>
#include <stdio.h>

int main(void) {
  const belga_range range = {.prefix = belga_str("ap")};
  belga_db* db = NULL;
  belga_batch* batch = NULL;
  belga_bytes* colour = NULL;
  belga_cursor* cursor = NULL;
  belga_record record;
  belga_error error = {BELGA_OK, ""};

  if (belga_open("fruit.db", NULL, 0, &db, &error) < 0 ||
      /* Durable once it returns. */
      belga_put(db, belga_str("apple"), belga_str("red"), &error) < 0 ||
      /* All or nothing. */
      belga_batch_new(&batch, &error) < 0 ||
      belga_batch_put(batch, NULL, belga_str("apricot"), belga_str("orange"), &error) < 0 ||
      belga_batch_put(batch, NULL, belga_str("banana"), belga_str("yellow"), &error) < 0 ||
      belga_write(db, batch, &error) < 0) {
    goto done;
  }

  if (belga_get(db, belga_str("banana"), &colour, &error) < 0) goto done;
  puts(colour != NULL ? colour->data : "unknown");

  if (belga_scan(db, &range, &cursor, &error) < 0) goto done;
  while (belga_next(cursor, &record, &error) == BELGA_OK) {
    printf("%.*s is %.*s\n", (int)record.key.size, record.key.data, (int)record.value.size,
           record.value.data);
  }

done:
  if (error.code < 0) fprintf(stderr, "%s\n", error.message);
  belga_cursor_free(cursor);
  belga_bytes_free(colour);
  belga_batch_free(batch);
  belga_db_free(db);
  return error.code < 0;
}
