#include "replay/experiment/gnuplot.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "replay/experiment/files.hpp"

namespace belga::replayer {

void require_gnuplot() { run_gnuplot("/dev/null", "/dev/null"); }

// No shell is involved, and the user's own gnuplot settings are left out.
void run_gnuplot(const std::filesystem::path& script, const std::filesystem::path& output) {
  std::string program = "gnuplot";
  std::string defaults = "--default-settings";
  const std::array<char*, 3> arguments{program.data(), defaults.data(), nullptr};
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, script.c_str(), O_RDONLY, 0);
  ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(),
                                     O_WRONLY | O_CREAT | O_TRUNC, 0666);
  ::posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int cause =
      ::posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (cause == ENOENT) {
    throw Error(ErrorCode::not_found,
                "figures need gnuplot: install it (on Debian, apt-get install gnuplot-nox), or "
                "pass --no-figures");
  }
  if (cause != 0) fail_on_file("run gnuplot for", output, cause);
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0)
    throw Error(ErrorCode::io,
                "gnuplot failed on " + script.string() + "; run it on that file to see why");
}

}  // namespace belga::replayer
