// put, get and del: the commands on one record.
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"

namespace belga::cli {
namespace {

struct RecordArguments {
  StoreTarget store;
  std::string key;
  std::string value;
  bool value_is_file = false;
  bool raw = false;
};

// Stops just past the largest value, which is then refused.
std::string read_value_file(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      path == "-" ? stdin : std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string value;
  std::array<char, 64 << 10> piece{};
  while (file && value.size() <= max_value_bytes && std::feof(file.get()) == 0 &&
         std::ferror(file.get()) == 0) {
    value.append(piece.data(), std::fread(piece.data(), 1, piece.size(), file.get()));
  }
  if (!file || std::ferror(file.get()) != 0) {
    throw Error(ErrorCode::io,
                "cannot read " + path + ": " + std::generic_category().message(errno));
  }
  return value;
}

Exit run_put(const RecordArguments& a) {
  const std::string key = a.store.bytes_of(a.key);
  const std::string value = a.value_is_file ? read_value_file(a.value) : a.store.bytes_of(a.value);
  WriteBatch().put(key, value);  // Refuses what is too long, before a store is created for it.
  Db db = a.store.open_or_create();
  Transaction both = db.transaction();
  a.store.create_table(both, a.store.table.value_or("")).put(key, value);
  both.commit();
  db.close();
  return Exit::success;
}

Exit run_get(const RecordArguments& a) {
  const Db db = a.store.open_to_read();
  const std::optional<std::string> value = a.store.table_in(db).get(a.store.bytes_of(a.key));
  if (!value) return Exit::no;
  if (!a.raw && (a.store.escaped || ::isatty(STDOUT_FILENO) != 0)) {
    print(escaped(*value));
  } else {
    print(*value);
  }
  if (!a.raw) print("\n");
  return Exit::success;
}

Exit run_del(const RecordArguments& a) {
  const std::string key = a.store.bytes_of(a.key);
  Db db = a.store.open_to_write();
  Table table = a.store.table_in(db);
  const bool present = table.contains(key);
  if (present) table.erase(key);
  db.close();
  return present ? Exit::success : Exit::no;
}

constexpr const char* key_help = "Put -- before a key or value that starts with a dash";

}  // namespace

void add_put(Command& program) {
  const auto a = std::make_shared<RecordArguments>();
  Command command = program.subcommand("put", "Store one record durably, creating the store");
  a->store.add_creation_options(command);
  command.text("KEY", "", a->key, key_help);
  a->store.add_table_option(command);
  command.text("VALUE", "", a->value, "The value, or with --file its file");
  command.flag("--file", a->value_is_file, "VALUE names a file; - is standard input");
  a->store.add_escaped_flag(command, "KEY and VALUE");
  command.on_run([a] { return run_put(*a); });
}

void add_get(Command& program) {
  const auto a = std::make_shared<RecordArguments>();
  Command command = program.subcommand("get", "Print a key's value; status 1 if it is absent");
  a->store.add_options(command);
  command.text("KEY", "", a->key, key_help);
  a->store.add_table_option(command);
  command.flag("--raw", a->raw, "Print the bytes alone, with no newline, even on a terminal");
  a->store.add_escaped_flag(command, "KEY and the output");
  command.on_run([a] { return run_get(*a); });
}

void add_del(Command& program) {
  const auto a = std::make_shared<RecordArguments>();
  Command command = program.subcommand("del", "Erase a key; status 1 if it was absent");
  a->store.add_options(command);
  command.text("KEY", "", a->key, key_help);
  a->store.add_table_option(command);
  a->store.add_escaped_flag(command, "KEY");
  command.on_run([a] { return run_del(*a); });
}

}  // namespace belga::cli
