#include <csignal>

#include "belga/log.hpp"
#include "cli/commands/commands.hpp"

int main(int argc, char** argv) {
  // A file-size limit is then a failed write with a message, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  belga::set_log_level(belga::LogLevel::warning);
  return static_cast<int>(belga::cli::run_program(argc, argv, belga::cli::add_commands));
}
