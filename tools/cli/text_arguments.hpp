#pragma once

#include <CLI/CLI.hpp>
#include <span>

namespace belga::cli {

// CLI11 gives some values a meaning, which differs between its versions: it takes `--name=` for no
// value, ends a subcommand at `++`, and rewrites `{}` and `[[..]]`. So it never sees a value, only
// a token that stands for one.
class TextArguments {
 public:
  // Gives the arguments last to first, as CLI11 takes them.
  std::vector<std::string> disguise(const CLI::App& program, std::span<char* const> arguments) {
    std::vector<std::string> words;
    const CLI::App* command = &program;
    bool options_ended = false;
    bool value_is_next = false;
    for (const std::string argument : arguments) {
      const bool is_value =
          std::exchange(value_is_next, false) || (options_ended && !has_subcommands(*command));
      if (!is_value && argument.starts_with('-')) {
        options_ended |= argument == "--";
        value_is_next = add_option(*command, argument, words);
      } else if (const CLI::App* below = is_value ? nullptr : subcommand(*command, argument)) {
        words.push_back(argument);
        command = below;
      } else {
        words.push_back(token_for(argument));
      }
    }
    return {words.rbegin(), words.rend()};
  }

  // Puts the values back in place of their tokens.
  std::string reveal(std::string disguised) const {
    for (std::size_t at = 0; at < disguised.size(); ++at) {
      const std::size_t end = disguised[at] == mark ? disguised.find(mark, at + 1) : at;
      const auto value = values_.find(disguised.substr(at, end - at + 1));
      if (value == values_.end()) continue;
      disguised.replace(at, value->first.size(), value->second);
      at += value->second.size() - 1;
    }
    return disguised;
  }

 private:
  static constexpr char mark = '\x01';

  static bool has_subcommands(const CLI::App& command) {
    return !command.get_subcommands([](const CLI::App*) { return true; }).empty();
  }

  static const CLI::App* subcommand(const CLI::App& command, const std::string& name) {
    const std::vector<const CLI::App*> named =
        command.get_subcommands([&](const CLI::App* below) { return below->check_name(name); });
    return named.empty() ? nullptr : named[0];
  }

  static bool takes_value(const CLI::App& command, const std::string& name) {
    const CLI::Option* option = command.get_option_no_throw(name);
    return option != nullptr && option->get_items_expected_max() > 0;
  }

  // Parts an option from a value that is joined to it. True if its value is still to come.
  bool add_option(const CLI::App& command, const std::string& argument,
                  std::vector<std::string>& words) {
    const bool is_long = argument.starts_with("--");
    const std::size_t name_end = is_long ? argument.find('=') : 2;
    const std::string name = argument.substr(0, name_end);
    if (!takes_value(command, name)) {
      words.push_back(argument);
      return false;
    }
    words.push_back(name);
    if (name == argument) return true;
    words.push_back(token_for(argument.substr(name_end + (is_long ? 1 : 0))));
    return false;
  }

  std::string token_for(const std::string& value) {
    return values_.emplace(mark + std::to_string(values_.size()) + mark, value).first->first;
  }

  std::map<std::string, std::string> values_;  // By token.
};

}  // namespace belga::cli
