// Runs the checker of all features on one store after another, in several processes.
#include <sys/wait.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <thread>

#include "harness/checker.hpp"

namespace belga::test {
namespace {

// Small stores give most of the recovered states, and the others take most of the time.
Checker checker_for(std::uint64_t seed) {
  Dice dice(~seed);
  using enum Checker::Size;
  const Checker::Size size = dice.one_in(4) ? dice.pick({large, calm}) : small;
  return {seed, size, dice.one_in(4) ? Checker::Threads::sometimes : Checker::Threads::none};
}

std::array<char, 100> failure_line;

extern "C" void tell_seed(int /*signal*/) {
  [[maybe_unused]] const auto ignored =
      ::write(STDOUT_FILENO, failure_line.data(), std::strlen(failure_line.data()));
  ::_exit(1);
}

// A failed expectation throws, and a hang raises an alarm.
int run_lives(std::uint64_t first_seed, unsigned stride, std::uint64_t wanted_states) {
  for (const int signal : {SIGABRT, SIGALRM, SIGBUS, SIGSEGV}) std::signal(signal, tell_seed);
  Checker::Tally tally;
  for (std::uint64_t seed = first_seed; tally["states"] < wanted_states; seed += stride) {
    const auto shown = static_cast<unsigned long long>(seed);
    std::snprintf(failure_line.data(), failure_line.size(),
                  "FAILED: repeat with --seed %llu --states 1 --jobs 1\n", shown);
    ::alarm(600);
    try {
      checker_for(seed).run(tally);
    } catch (const std::exception& error) {
      std::cout << error.what() << std::endl;
      tell_seed(0);
    }
  }
  std::string line = "passed:";
  for (const auto& [name, count] : tally) line += " " + std::to_string(count) + " " + name + ",";
  line.back() = '\n';
  std::cout << line << std::flush;
  return 0;
}

// The first job that fails ends the others, so that its seed is the last line of the output.
int run_jobs(std::uint64_t first_seed, unsigned jobs, std::uint64_t states) {
  std::vector<pid_t> running;
  for (unsigned job = 0; job < jobs; ++job) {
    const pid_t child = ::fork();
    if (child == 0)
      return run_lives(first_seed + job, jobs, storage::divide_up<std::uint64_t>(states, jobs));
    if (child > 0) running.push_back(child);
  }
  bool passed = running.size() == jobs;
  for (int status = 0; passed && !running.empty();)
    passed = std::erase(running, ::wait(&status)) == 1 && status == 0;
  for (const pid_t child : running) ::kill(child, SIGKILL);
  return passed ? 0 : 1;
}

int run_soak(int argc, char** argv) {
  std::uint64_t states = 1'000'000;
  std::uint64_t first_seed = 0;
  unsigned jobs = std::max(std::thread::hardware_concurrency(), 1U);
  CLI::App app("Checks all features of the store at once, under crashes and faults.");
  app.add_option("--states", states, "How many to recover; default a million");
  app.add_option("--seed", first_seed, "Of the first store; default $BELGA_SEED, or 1");
  app.add_option("--jobs", jobs, "Processes; default one for each core")->check(CLI::Range(1, 999));
  CLI11_PARSE(app, argc, argv);
  if (app.count("--seed") == 0) first_seed = seed();  // This prints it.
  GTEST_FLAG_SET(throw_on_failure, true);
  std::fflush(stdout);
  return jobs == 1 ? run_lives(first_seed, 1, states) : run_jobs(first_seed, jobs, states);
}

}  // namespace
}  // namespace belga::test

int main(int argc, char** argv) try {
  return belga::test::run_soak(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
