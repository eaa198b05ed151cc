// How a subcommand declares itself. Only command.cpp compiles CLI11, which is slow to compile and
// reads
// "-1" and "010" as numbers that nobody meant.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cli/words.hpp"

namespace CLI {
class App;
}

namespace belga::cli {

enum class Exit { success = 0, no = 1, error = 2 };

[[noreturn]] void refuse(const std::string& cause);  // Throws an invalid_argument Error.

// `names` is "--long", "-s,--long", or "NAME" for a positional argument, which is required.
// Targets must live until the command has run.
class Command {
 public:
  using Setter = std::function<void(const std::string&)>;
  struct Shared;

  Command(CLI::App& app, Shared& shared) : app_(&app), shared_(&shared) {}

  Command subcommand(const std::string& name, const std::string& summary);
  void footer(const std::string& text);
  void footer(std::function<std::string()> make_text);      // It is called only for --help.
  void group(const std::string& title) { group_ = title; }  // For the options that follow.
  void on_run(std::function<Exit()> action);

  // An option that is given again is set again.
  void option(const std::string& names, const std::string& placeholder, const std::string& help,
              Setter set);
  void require(const std::string& name);
  void flag(const std::string& names, const std::string& help, std::function<void()> set);

  void flag(const std::string& names, bool& target, const std::string& help) {
    flag(names, help, [&target] { target = true; });
  }
  template <typename T>
  void text(const std::string& names, const std::string& placeholder, T& target,
            const std::string& help) {
    option(names, placeholder, help, [&target](const std::string& given) { target = given; });
  }
  template <typename T>
  void count(const std::string& names, T& target, const std::string& help) {
    option(names, "N", help,
           [&target](const std::string& given) { target = text::parse_count(given); });
  }
  template <typename T>
  void size(const std::string& names, T& target, const std::string& help) {
    option(names, "SIZE", help,
           [&target](const std::string& given) { target = text::parse_size(given); });
  }
  void fraction(const std::string& names, double& target, const std::string& help);
  void list(const std::string& names, std::vector<std::string>& target, const std::string& help);

  // `words` are in the order of the enumeration's values.
  template <typename Enum, typename T>
  void choice(const std::string& names, const std::vector<std::string>& words, T& target,
              const std::string& help) {
    pick(names, words, help, [&target](std::size_t at) { target = static_cast<Enum>(at); });
  }

 private:
  void pick(const std::string& names, const std::vector<std::string>& words,
            const std::string& help, std::function<void(std::size_t)> set);

  CLI::App* app_;
  Shared* shared_;
  std::string group_ = "Options";
};

// Parses, runs the chosen subcommand, and turns any failure into one line and Exit::error.
Exit run_program(int argc, char** argv, const std::function<void(Command&)>& add_commands);

}  // namespace belga::cli
