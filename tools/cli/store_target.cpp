#include "cli/store_target.hpp"

#include <cmath>

#include "cli/output.hpp"
#include "cli/words.hpp"

namespace belga::cli {
namespace {

Options creation_options(const StoreTarget& target) {
  Options options = target.opening_options();
  options.index = target.index.value_or(options.index);
  options.page_bytes = target.page_bytes.value_or(options.page_bytes);
  options.compress = target.compress && !target.table;
  return options;
}

// It is the only writer if it can be, and otherwise joins the shared ones.
Db open_writer(const std::string& path, const Options& options) {
  for (const bool shares : {false, true}) {
    Options at_once = options;
    at_once.lock_timeout = {};
    at_once.shared_writers = shares;
    try {
      return Db(path, at_once);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::locked) throw;
    }
  }
  return Db(path, options);
}

}  // namespace

void StoreTarget::add_options(Command& command) {
  command.text("DB", "", path, "The store's file");
  command.size("--memory", options.memory_bytes, "The memory budget; default 64M");
  command.flag("--no-io-uring", no_io_uring, "For sandboxes that forbid io_uring");
  command.flag("--no-background", no_background, "For sandboxes that forbid threads");
  command.option("--wait", "SECONDS", "Wait this long for a locked store; default 0",
                 [this](const std::string& given) {
                   constexpr double a_century = 3.2e9;
                   const double seconds = text::parse_fraction(given);
                   if (!(seconds >= 0)) refuse("--wait must not be negative");
                   options.lock_timeout =
                       std::chrono::milliseconds(std::llround(1000 * std::min(seconds, a_century)));
                 });
}

void StoreTarget::add_table_option(Command& command) {
  command.option("--table", "NAME", "A named table, in place of the default one",
                 [this](const std::string& name) {
                   if (name.empty()) refuse("a table's name is empty");
                   if (name.size() > max_table_name_bytes) {
                     refuse("a table name of " + count_of(name.size(), "byte") +
                            " is over the limit of " + with_commas(max_table_name_bytes));
                   }
                   table = name;
                 });
}

void StoreTarget::add_creation_options(Command& command) {
  add_options(command);
  command.choice<Index>("--index", index_names, index, "For a new store; default adaptive");
  command.size("--page-size", page_bytes, "For a new store: 4K, 8K, 16K or 32K; default 4K");
  command.flag("--compress", compress, "For a new store or table: compress its values");
}

void StoreTarget::add_escaped_flag(Command& command, const std::string& what) {
  command.flag("-e,--escaped", escaped, R"(Use the escapes \t, \n, \r, \\ and \xHH in )" + what);
}

Options StoreTarget::opening_options() const {
  Options chosen = options;
  chosen.io_uring = !no_io_uring;
  chosen.background = !no_background;
  return chosen;
}

Db StoreTarget::open_to_read() const {
  Options reading = opening_options();
  reading.read_only = true;
  return Db(path, reading);
}

Db StoreTarget::open_to_write() const {
  Options writing = opening_options();
  writing.create_if_missing = false;
  return open_writer(path, writing);
}

Db StoreTarget::open_or_create() const {
  Db db = open_writer(path, creation_options(*this));
  const Options own = db.options();
  if (index.value_or(own.index) != own.index ||
      page_bytes.value_or(own.page_bytes) != own.page_bytes) {
    tell(path + " exists, and keeps its " + index_names[static_cast<std::size_t>(own.index)] +
         " index and its pages of " + std::to_string(own.page_bytes) + " bytes");
  }
  return db;
}

Table StoreTarget::create_table(Transaction& transaction, const std::string& name) const {
  Table found = name.empty() ? Table(transaction) : transaction.create_table(name, {compress});
  note_if_plain(found, name);
  return found;
}

void StoreTarget::note_if_plain(const Table& found, const std::string& name) const {
  if (!compress || found.is_compressed() || !noted_.insert(name).second) return;
  tell((name.empty() ? path : "the table " + excerpt(name)) +
       " exists, and stays uncompressed; see compact --compress");
}

void StoreTarget::check_creation_options() const { validate(creation_options(*this)); }

std::string StoreTarget::bytes_of(const std::string& argument) const {
  std::string bytes = argument;
  if (escaped && !text::unescape(argument, bytes)) {
    refuse("in " + excerpt(argument) + R"( a backslash starts none of \t, \n, \r, \\, \xHH)");
  }
  return bytes;
}

}  // namespace belga::cli
