// A subcommand is a function add_NAME in a file of this folder, and a line in each list below.
#pragma once

#include "cli/command.hpp"

namespace belga::cli {

void add_replay(Command& program);
void add_bounds(Command& program);
void add_gen(Command& program);
void add_experiment(Command& program);
void add_draw(Command& program);
void add_advise(Command& program);
void add_trace(Command& program);
void add_put(Command& program);
void add_get(Command& program);
void add_del(Command& program);
void add_scan(Command& program);
void add_load(Command& program);
void add_dump(Command& program);
void add_tables(Command& program);
void add_stat(Command& program);
void add_check(Command& program);
void add_compact(Command& program);
void add_backup(Command& program);

// In the order of --help.
inline void add_commands(Command& program) {
  add_replay(program);
  add_bounds(program);
  add_gen(program);
  add_experiment(program);
  add_draw(program);
  add_advise(program);
  add_trace(program);
  add_put(program);
  add_get(program);
  add_del(program);
  add_scan(program);
  add_load(program);
  add_dump(program);
  add_tables(program);
  add_stat(program);
  add_check(program);
  add_compact(program);
  add_backup(program);
  program.footer("Exit status: 0 success, 1 a plain no (key absent, damage found), 2 any error.");
}

}  // namespace belga::cli
