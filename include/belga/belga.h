/* The store, for C99 and for other languages' bindings. Keys and values are any bytes, and keys are
 * ordered as by memcmp.
 *
 * Failures. A call that can fail returns a belga_code, which is negative if it did. It then also
 * fills in `error`, which may be NULL. Other pointers may be NULL only where that is said.
 *
 * Ownership. What a call gives through a `belga_NAME**` is yours, to pass once to belga_NAME_free.
 * It is NULL unless the call returns BELGA_OK, and freeing NULL does nothing. Free things in any
 * order, before or after the store closes. The library keeps none of your pointers past a call.
 *
 * Threads. A store, a snapshot and their tables may be used by many threads at once; a cursor, a
 * batch, or a transaction with its tables by one at a time. In a forked child their calls fail. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "belga/export.h"

#ifdef __cplusplus
extern "C" {
#endif
/* NOLINTBEGIN(modernize-use-using) */

/* ---- Results */

/* The numbers never change. A later release may add failures. */
typedef int belga_code;
enum {
  BELGA_OK = 0,
  BELGA_ABSENT = 1,               /* No such key, or no further record. It is no failure. */
  BELGA_INVALID_ARGUMENT = -1,    /* An option, input or call that cannot work. */
  BELGA_LIMIT_EXCEEDED = -2,      /* The message names the limit. */
  BELGA_NOT_FOUND = -3,           /* No such store, directory or table. */
  BELGA_LOCKED = -4,              /* Another writer has the store. */
  BELGA_READ_ONLY = -5,           /* A write to a snapshot, or to a store opened read-only. */
  BELGA_NOT_A_STORE = -6,         /* The file is something else, and was left untouched. */
  BELGA_UNSUPPORTED_VERSION = -7, /* The store was written by a newer release. */
  BELGA_CORRUPTION = -8,          /* Stored bytes are damaged; the message says where. */
  BELGA_DISK_FULL = -9,           /* The write did not happen; nothing was lost. */
  BELGA_IO = -10,                 /* Any other failure of the operating system. */
  BELGA_NO_MEMORY = -11,          /* The store is as it was. */
  BELGA_STOPPED = -12,            /* The source of a bulk load gave up. */
  BELGA_UNEXPECTED = -13          /* Anything else, such as a C++ callback that throws. */
};

/* It needs neither setting up nor freeing, and only a failure writes to it. */
typedef struct belga_error {
  belga_code code;
  char message[1020]; /* One line that names the cause. A longer one loses its middle. */
} belga_error;

/* These two give strings that last for ever. */
BELGA_API const char* belga_code_text(belga_code code);
BELGA_API const char* belga_version(void); /* Of the library in use: "MAJOR.MINOR.PATCH". */

/* The library is silent until this asks it to log to standard error. It applies to the process. */
enum { BELGA_LOG_OFF = 0, BELGA_LOG_WARNING = 1, BELGA_LOG_INFO = 2, BELGA_LOG_DEBUG = 3 };
BELGA_API belga_code belga_set_log_level(int level, belga_error* error);
/* Sends the lines there instead, or with NULL to standard error again. Any thread may call it, also
 * a store's own, so it must not call a store. `context` is kept, and may be NULL. */
typedef void (*belga_log_callback)(void* context, int level, const char* line);
BELGA_API belga_code belga_set_log_callback(belga_log_callback callback, void* context,
                                            belga_error* error);

/* ---- Bytes */

enum {
  BELGA_MAX_KEY_BYTES = 1024,
  BELGA_MAX_VALUE_BYTES = 1 << 30,
  BELGA_MAX_TABLE_NAME_BYTES = 511
};

/* Your `data` may be NULL if `size` is 0. In bytes that you are to free, alone or in a list, a zero
 * byte follows the data. */
typedef struct belga_bytes {
  const char* data;
  size_t size;
} belga_bytes;

/* Points at a string, without its zero byte. For NULL it gives bytes that every call refuses. */
BELGA_API belga_bytes belga_str(const char* string);
BELGA_API void belga_bytes_free(belga_bytes* bytes);

typedef struct belga_list {
  const belga_bytes* items;
  size_t count;
} belga_list;

BELGA_API void belga_list_free(belga_list* list);

typedef struct belga_record {
  belga_bytes key;
  belga_bytes value;
} belga_record;

/* The keys that start with `prefix`, from `from` up to but not including `to`. With a NULL
 * `to.data` there is no end, so a range of zeros is every key. Calls that only read take NULL for
 * that too. */
typedef struct belga_range {
  belga_bytes from;
  belga_bytes to;
  belga_bytes prefix;
} belga_range;

/* ---- Options */

/* A call takes an array of those that differ from their defaults, or NULL and 0. Switches are 0 or
 * 1. Later releases add names; one that the library or the call does not know is refused. */
typedef struct belga_option {
  int name;
  uint64_t value;
} belga_option;

enum {
  BELGA_OPTION_MEMORY_BYTES = 1,      /* 64 MiB: all that grows with the data. 16 pages at least. */
  BELGA_OPTION_INDEX = 2,             /* BELGA_INDEX_ADAPTIVE. An existing store keeps its own. */
  BELGA_OPTION_PAGE_BYTES = 3,        /* 4096, or 8, 16 or 32 KiB. Likewise. */
  BELGA_OPTION_READ_ONLY = 4,         /* 0. Any number of readers may work beside the one writer. */
  BELGA_OPTION_CREATE_IF_MISSING = 5, /* 1. */
  BELGA_OPTION_SYNC = 6,              /* 1: a write that returned survives a power cut. */
  BELGA_OPTION_DIRECT_IO = 7,         /* 0: whether to bypass the kernel's page cache. */
  BELGA_OPTION_IO_URING = 8,          /* 1. With 0, io_uring is never called. */
  BELGA_OPTION_LOCK_TIMEOUT_MS = 9,   /* 0: how long to wait for another writer to close. */
  BELGA_OPTION_MAX_LOG_BYTES = 10,    /* 128 MiB. */
  BELGA_OPTION_COMPRESS = 11,         /* 0: whether a new table compresses its values. */
  BELGA_OPTION_BACKGROUND = 12,       /* 1. With 0, the store starts no thread. */
  BELGA_OPTION_SHARED_WRITERS = 13,   /* 0. With 1, any number of such processes may write. */
  BELGA_OPTION_EXPIRING = 14          /* 0: whether a new named table's records may expire. */
};
enum { BELGA_INDEX_BTREE = 0, BELGA_INDEX_BELGA = 1, BELGA_INDEX_ADAPTIVE = 2 };

/* Fails as opening a new store with these options would, and touches no file. */
BELGA_API belga_code belga_validate(const belga_option* options, size_t option_count,
                                    belga_error* error);

/* ---- Handles */

/* A handle on one table. A store, a snapshot and a transaction are each a handle on their default
 * table, and belga_table gives one on another. A parameter's name says which kind it takes, and
 * `db` takes any. Another kind is refused, as is a handle whose store or transaction has ended. */
typedef struct belga_db belga_db;

BELGA_API belga_code belga_open(const char* path, const belga_option* options, size_t option_count,
                                belga_db** store, belga_error* error);
/* Aborts an open transaction, and writes everything into the one file. No other call may run on the
 * store meanwhile. Closing again does nothing. Its handles, this one too, must still be freed. */
BELGA_API belga_code belga_close(belga_db* store, belga_error* error);
/* It aborts a transaction that is still open. It closes a store that is, and ignores a failure,
 * which the next open recovers from. */
BELGA_API void belga_db_free(belga_db* db);
/* The value in force. BELGA_OPTION_COMPRESS and _EXPIRING are the table's, for any handle. */
BELGA_API belga_code belga_get_option(const belga_db* store, int name, uint64_t* value,
                                      belga_error* error);

/* The store as it is now. Pages that later writes replace are kept until the snapshot, its tables
 * and its cursors are freed. */
BELGA_API belga_code belga_snapshot(const belga_db* store, belga_db** snapshot, belga_error* error);

/* Reads and writes that see each other, and that nobody else sees until the commit. It waits for
 * the transaction before it, and is the only writer until it ends. A write that the store fails
 * aborts it, unless that was refused for its size. */
BELGA_API belga_code belga_begin(belga_db* store, belga_db** transaction, belga_error* error);
/* The same, but it fails with BELGA_LOCKED if it would wait longer. */
BELGA_API belga_code belga_begin_within(belga_db* store, uint64_t timeout_ms,
                                        belga_db** transaction, belga_error* error);
/* Each ends it, even by failing. It must still be freed. */
BELGA_API belga_code belga_commit(belga_db* transaction, belga_error* error);
BELGA_API belga_code belga_abort(belga_db* transaction, belga_error* error);

/* ---- Tables. Their `owner` is a store or a transaction, or for reading a snapshot. */

BELGA_API belga_code belga_table(belga_db* owner, belga_bytes name, belga_db** table,
                                 belga_error* error);
/* Or finds the one that exists. Its options are BELGA_OPTION_COMPRESS and BELGA_OPTION_EXPIRING. */
BELGA_API belga_code belga_create_table(belga_db* owner, belga_bytes name,
                                        const belga_option* options, size_t option_count,
                                        belga_db** table, belga_error* error);
/* Its handles then fail with BELGA_NOT_FOUND. */
BELGA_API belga_code belga_drop_table(belga_db* owner, belga_bytes name, belga_error* error);
/* The store's named tables, in byte order. */
BELGA_API belga_code belga_tables(const belga_db* db, belga_list** names, belga_error* error);

/* ---- Reading */

/* These three return BELGA_OK or BELGA_ABSENT. The last two read no long value. */
BELGA_API belga_code belga_get(const belga_db* db, belga_bytes key, belga_bytes** value,
                               belga_error* error);
BELGA_API belga_code belga_contains(const belga_db* db, belga_bytes key, belga_error* error);
BELGA_API belga_code belga_value_size(const belga_db* db, belga_bytes key, size_t* size,
                                      belga_error* error);
/* The same, with the milliseconds that the record has left, or BELGA_FOREVER. */
#define BELGA_FOREVER UINT64_MAX
BELGA_API belga_code belga_time_to_live(const belga_db* db, belga_bytes key, uint64_t* ms,
                                        belga_error* error);
/* Looks all keys up in one state of the store, with their disk reads in flight together. The list
 * has an item for each key, whose `data` is NULL if the key is absent. */
BELGA_API belga_code belga_multi_get(const belga_db* db, const belga_bytes* keys, size_t key_count,
                                     belga_list** values, belga_error* error);
/* Exact, and reads few leaves. */
BELGA_API belga_code belga_count(const belga_db* db, const belga_range* range, uint64_t* count,
                                 belga_error* error);
/* The range's share of the file. */
BELGA_API belga_code belga_approximate_bytes(const belga_db* db, const belga_range* range,
                                             uint64_t* bytes, belga_error* error);

/* ---- Cursors */

/* A position among the records of a range. Each move sees the latest committed state, or its
 * snapshot's or transaction's, so a key that stays is never skipped or repeated. */
typedef struct belga_cursor belga_cursor;

BELGA_API belga_code belga_scan(const belga_db* db, const belga_range* range, belga_cursor** cursor,
                                belga_error* error);
/* The same with empty values. It reads no long value. */
BELGA_API belga_code belga_keys(const belga_db* db, const belga_range* range, belga_cursor** cursor,
                                belga_error* error);
BELGA_API void belga_cursor_free(belga_cursor* cursor);

/* A move gives the record that it lands on, whose bytes last until the cursor moves or is freed.
 * Past either end it returns BELGA_ABSENT, and a step the other way comes back. A new cursor's next
 * record is the first, and its previous one the last. */
BELGA_API belga_code belga_next(belga_cursor* cursor, belga_record* record, belga_error* error);
BELGA_API belga_code belga_previous(belga_cursor* cursor, belga_record* record, belga_error* error);
BELGA_API belga_code belga_seek_first(belga_cursor* cursor, belga_record* record,
                                      belga_error* error);
BELGA_API belga_code belga_seek_last(belga_cursor* cursor, belga_record* record,
                                     belga_error* error);
/* To the first record at or after `key`. */
BELGA_API belga_code belga_seek(belga_cursor* cursor, belga_bytes key, belga_record* record,
                                belga_error* error);

/* ---- Writing. Outside a transaction, each call is an atomic commit of its own. */

BELGA_API belga_code belga_put(belga_db* db, belga_bytes key, belga_bytes value,
                               belga_error* error);
/* Only for an expiring table. After so many milliseconds the record is as if erased. */
BELGA_API belga_code belga_put_for(belga_db* table, belga_bytes key, belga_bytes value, uint64_t ms,
                                   belga_error* error);
/* BELGA_OK, whether or not the key was there. */
BELGA_API belga_code belga_erase(belga_db* db, belga_bytes key, belga_error* error);
BELGA_API belga_code belga_erase_range(belga_db* db, const belga_range* range, belga_error* error);

/* It sets the record, whose bytes must last until its next call, and returns BELGA_OK; or it
 * returns BELGA_ABSENT at the end. Anything else undoes the load, which fails with BELGA_STOPPED.
 * It may read the store. It must not write to it, nor leave by longjmp. */
typedef belga_code (*belga_source)(void* context, belga_record* record);
/* Puts all that `next` gives, in strictly ascending order. That may exceed memory. `context` is
 * passed on, and may be NULL. */
BELGA_API belga_code belga_bulk_load(belga_db* db, belga_source next, void* context,
                                     belga_error* error);

/* Changes that belga_write applies in order, all or none. Each copies its bytes, and is to a
 * `table` of the store that will write the batch. NULL is the default table. */
typedef struct belga_batch belga_batch;

BELGA_API belga_code belga_batch_new(belga_batch** batch, belga_error* error);
BELGA_API belga_code belga_batch_put(belga_batch* batch, const belga_db* table, belga_bytes key,
                                     belga_bytes value, belga_error* error);
/* The time runs from this call. */
BELGA_API belga_code belga_batch_put_for(belga_batch* batch, const belga_db* table, belga_bytes key,
                                         belga_bytes value, uint64_t ms, belga_error* error);
BELGA_API belga_code belga_batch_erase(belga_batch* batch, const belga_db* table, belga_bytes key,
                                       belga_error* error);
BELGA_API belga_code belga_batch_erase_range(belga_batch* batch, const belga_db* table,
                                             const belga_range* range, belga_error* error);
BELGA_API belga_code belga_batch_clear(belga_batch* batch, belga_error* error);
BELGA_API void belga_batch_free(belga_batch* batch);
/* `owner` is a store or a transaction. The batch stays as it is. */
BELGA_API belga_code belga_write(belga_db* owner, const belga_batch* batch, belga_error* error);

/* ---- Maintenance */

/* A read-only store stays at the state that it opened, until this brings it up to date. */
BELGA_API belga_code belga_refresh(belga_db* store, belga_error* error);
/* Makes every write so far durable, for a store opened without BELGA_OPTION_SYNC. */
BELGA_API belga_code belga_sync(belga_db* store, belga_error* error);
/* The same, by moving them from the log into the file. */
BELGA_API belga_code belga_checkpoint(belga_db* store, belga_error* error);
/* Repacks the records and returns free space to the file system. */
BELGA_API belga_code belga_compact(belga_db* store, belga_error* error);
/* The same, and changes the compression of one table, where the empty name is the default one, or
 * with NULL of all. Its one option is BELGA_OPTION_COMPRESS, which here is 1 unless given. */
BELGA_API belga_code belga_compact_with(belga_db* store, const belga_bytes* table_name,
                                        const belga_option* options, size_t option_count,
                                        belga_error* error);
/* Writes a compact copy to a path that must not exist, while reads and writes go on. */
BELGA_API belga_code belga_backup(const belga_db* store, const char* path, belga_error* error);
/* Writes a trace of the store's requests, without their values, to a path that must not exist. It
 * goes on until it is stopped, the store is closed, the file would pass `max_bytes` (0 is 1 GiB),
 * or it cannot be written. No request fails for its sake. */
BELGA_API belga_code belga_start_recording(const belga_db* store, const char* path,
                                           uint64_t max_bytes, belga_error* error);
BELGA_API belga_code belga_stop_recording(const belga_db* store, belga_error* error);
/* Reads every page in use, while writers wait. The list has a line for each piece of damage. */
BELGA_API belga_code belga_check(const belga_db* store, belga_list** problems, belga_error* error);

/* ---- Statistics. Later releases may add figures, so find them by name. */

typedef struct belga_figure {
  const char* name;
  double value;
} belga_figure;

typedef struct belga_figures {
  const belga_figure* items;
  size_t count;
} belga_figures;

/* Reads every page. Of the store: index, format_version, page_bytes, file_bytes, tables,
 * leaf_pages, upper_pages, overflow_pages, free_pages, leaf_fill, and the index's own. Of the
 * table, where the empty name is the default one: records, key_bytes, value_bytes,
 * stored_value_bytes, is_compressed. */
BELGA_API belga_code belga_stats(const belga_db* store, belga_bytes table_name,
                                 belga_figures** figures, belga_error* error);
/* Since it was opened: page_reads, page_writes, log_bytes and syncs. */
BELGA_API belga_code belga_io_stats(const belga_db* store, belga_figures** figures,
                                    belga_error* error);
/* Those and many more. It costs no transfer. */
BELGA_API belga_code belga_metrics(const belga_db* store, belga_figures** figures,
                                   belga_error* error);
/* NaN if there is no such figure. */
BELGA_API double belga_figure_named(const belga_figures* figures, const char* name);
BELGA_API void belga_figures_free(belga_figures* figures);

/* NOLINTEND(modernize-use-using) */
#ifdef __cplusplus
}
#endif
