/* What the C tests share. A failed check ends the program. */
#pragma once

#include <belga/belga.h>
#include <stdio.h>
#include <string.h>

#define S belga_str
#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == BELGA_OK)
#define ABSENT(call) CHECK((call) == BELGA_ABSENT)
/* The call must have been given `&failure`. */
#define FAILS(call, expected, words)                                                    \
  (failure.code = BELGA_OK, CHECK((call) == (expected) && failure.code == (expected) && \
                                  strstr(failure.message, words) != NULL))
#define REFUSED(call, words) FAILS(call, BELGA_INVALID_ARGUMENT, words)

extern belga_error failure;

void check(int holds, const char* text, const char* file, int line);

belga_db* open_store(const char* path); /* Without sync, and small. */
int is(belga_bytes bytes, const char* text);
/* Whether a scan gives exactly these records: "a=1 b=2 ". */
int holds(const belga_db* db, const belga_range* range, const char* records);

/* A source for belga_bulk_load: the keys 00000, 00001 and so on, each its own value. */
typedef struct numbers {
  int count;
  belga_code ending;
  int given;
  char key[16];
} numbers;
belga_code next_number(void* context, belga_record* record);

void test_store(void);
void test_misuse(void);
void test_failures(void);
