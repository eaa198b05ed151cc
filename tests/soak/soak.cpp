// Runs the checker of all features on one store after another, in several processes.
#include <sys/wait.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <thread>

#include "harness/checker.hpp"

namespace belga::test {
namespace {

// Small stores give most of the recovered states, and large ones take about as much of the time.
Checker checker_for(std::uint64_t seed) {
  Dice dice(~seed);
  const Checker::Size size = dice.one_in(6) ? Checker::Size::large : Checker::Size::small;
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

int run_soak(int argc, char** argv) {
  std::uint64_t states = 1'000'000;
  std::uint64_t first_seed = seed();
  unsigned jobs = std::max(std::thread::hardware_concurrency(), 1U);
  CLI::App app("Checks all features of the store at once, under crashes and faults.");
  app.add_option("--states", states, "How many to recover; default a million");
  app.add_option("--seed", first_seed, "Of the first store; default $BELGA_SEED, or 1");
  app.add_option("--jobs", jobs, "Processes; default one for each core")->check(CLI::Range(1, 999));
  CLI11_PARSE(app, argc, argv);
  GTEST_FLAG_SET(throw_on_failure, true);
  std::fflush(stdout);

  bool passed = true;
  const std::uint64_t share = storage::divide_up<std::uint64_t>(states, jobs);
  for (unsigned job = 1; job < jobs; ++job) {
    const pid_t child = ::fork();
    if (child == 0) return run_lives(first_seed + job, jobs, share);
    passed = passed && child > 0;
  }
  run_lives(first_seed, jobs, share);
  for (int status = 0; ::wait(&status) > 0;) passed = passed && status == 0;
  return passed ? 0 : 1;
}

}  // namespace
}  // namespace belga::test

int main(int argc, char** argv) try {
  return belga::test::run_soak(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
