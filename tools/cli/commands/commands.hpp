// A subcommand is a file in this folder that defines add_NAME, and a line in each list below.
#pragma once

#include "cli/command.hpp"

namespace belga::cli {

void add_replay(Command& program);
void add_bounds(Command& program);
void add_gen(Command& program);
void add_trace(Command& program);
void add_store_commands(Command& program);

// In the order of --help.
inline void add_commands(Command& program) {
  add_replay(program);
  add_bounds(program);
  add_gen(program);
  add_trace(program);
  add_store_commands(program);
  program.footer("Exit status: 0 success, 1 a plain no (key absent, damage found), 2 any error.");
}

}  // namespace belga::cli
