/* Marks what the shared library exports. All else is hidden. */
#pragma once

#define BELGA_API __attribute__((visibility("default")))
