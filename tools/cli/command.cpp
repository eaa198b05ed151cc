#include "cli/command.hpp"

#include <CLI/CLI.hpp>
#include <cstdio>

#include "belga/error.hpp"
#include "belga/log.hpp"
#include "cli/output.hpp"
#include "cli/text_arguments.hpp"

namespace belga::cli {

struct Command::Shared {
  std::vector<std::pair<const CLI::App*, std::function<Exit()>>> actions;
  TextArguments arguments;
};

void refuse(const std::string& cause) { throw Error(ErrorCode::invalid_argument, cause); }

Command Command::subcommand(const std::string& name, const std::string& summary) {
  app_->require_subcommand(0, 1);
  Command added(*app_->add_subcommand(name, summary), *shared_);
  added.footer("");
  added.flag("-v,--verbose", "Log what the library does", [] { set_log_level(LogLevel::debug); });
  return added;
}

void Command::footer(const std::string& text) { app_->footer(text); }

void Command::footer(std::function<std::string()> make_text) { app_->footer(std::move(make_text)); }

void Command::on_run(std::function<Exit()> action) {
  shared_->actions.emplace_back(app_, std::move(action));
}

void Command::option(const std::string& names, const std::string& placeholder,
                     const std::string& help, Setter set) {
  const std::string name = names.substr(names.rfind(',') + 1);
  const auto set_each = [name, set = std::move(set),
                         &arguments = shared_->arguments](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) set(arguments.reveal(value));
    } catch (const Error& error) {
      throw Error(error.code(), name + ": " + error.what());
    }
    return true;
  };
  CLI::Option* added = app_->add_option(names, set_each, help);
  if (names.starts_with('-')) {
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->type_name(placeholder)
        ->group(group_);
  } else {
    added->required();
  }
}

void Command::require(const std::string& name) { app_->get_option(name)->required(); }

void Command::flag(const std::string& names, const std::string& help, std::function<void()> set) {
  app_->add_flag_callback(names, std::move(set), help)->group(group_);
}

void Command::fraction(const std::string& names, double& target, const std::string& help) {
  option(names, "X", help,
         [&target](const std::string& given) { target = text::parse_fraction(given); });
}

void Command::list(const std::string& names, std::vector<std::string>& target,
                   const std::string& help) {
  option(names, "LIST", help, [&target](const std::string& given) {
    for (std::size_t start = 0; start <= given.size();) {
      const std::size_t end = std::min(given.find(',', start), given.size());
      target.push_back(CLI::detail::trim_copy(given.substr(start, end - start)));
      start = end + 1;
    }
  });
}

void Command::pick(const std::string& names, const std::vector<std::string>& words,
                   const std::string& help, std::function<void(std::size_t)> set) {
  option(names, join(words, "|"), help, [words, set = std::move(set)](const std::string& given) {
    const auto at = std::find(words.begin(), words.end(), given);
    if (at == words.end()) refuse(excerpt(given) + " is none of " + join(words));
    set(at - words.begin());
  });
}

namespace {

const CLI::App& chosen_command(const CLI::App& app) {
  const std::vector<CLI::App*> below = app.get_subcommands();
  return below.empty() ? app : chosen_command(*below[0]);
}

std::string full_command_name(const CLI::App& app) {
  return app.get_parent() == nullptr ? app.get_name()
                                     : full_command_name(*app.get_parent()) + " " + app.get_name();
}

std::string commands_below(const CLI::App& app) {
  std::vector<std::string> names;
  for (const CLI::App* below : app.get_subcommands([](const CLI::App*) { return true; })) {
    names.push_back(below->get_name());
  }
  return join(names);
}

Exit parse_and_run(CLI::App& app, Command::Shared& shared, int argc, char** argv) {
  std::string problem = "a command is needed";
  try {
    app.parse(shared.arguments.disguise(app, {argv + std::min(argc, 1), argv + argc}));
    for (const auto& [command, action] : shared.actions) {
      if (command == &chosen_command(app)) return action();
    }
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text);
    print(text.str());
    return Exit::success;
  } catch (const CLI::ParseError& error) {
    problem = shared.arguments.reveal(error.what());
  }
  const CLI::App& command = chosen_command(app);
  const std::string below = commands_below(command);
  refuse(problem + (below.empty() ? "" : "; the commands are " + below) + " (see " +
         full_command_name(command) + " --help)");
}

}  // namespace

Exit run_program(int argc, char** argv, const std::function<void(Command&)>& add_commands) {
  try {
    CLI::App app("Belga B-trees on a real disk, and a durable key-value store.", "belga");
    app.set_version_flag("--version", "belga " BELGA_VERSION);
    Command::Shared shared;
    Command program(app, shared);
    add_commands(program);
    const Exit status = parse_and_run(app, shared, argc, argv);
    flush_output();
    return status;
  } catch (const std::bad_alloc&) {
    tell("out of memory");
  } catch (const std::exception& error) {
    tell(error.what());
  }
  return Exit::error;
}

}  // namespace belga::cli
