/* The failures that only C++ can cause. */
#pragma once

#include <belga/belga.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Runs `work`, in which every allocation fails after the first `allowed`. */
belga_code with_allocations(long allowed, belga_code (*work)(void));
belga_code throwing_source(void* context, belga_record* record);

#ifdef __cplusplus
}
#endif
