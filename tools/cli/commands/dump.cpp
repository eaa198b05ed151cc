#include <memory>

#include "belga/records.hpp"
#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"

namespace belga::cli {
namespace {

struct DumpArguments {
  StoreTarget store;
  std::optional<DumpFormat> format;
  bool all_tables = false;
  bool salvage = false;
};

Exit run_dump(const DumpArguments& a) {
  const DumpOptions what{
      .format = a.format.value_or(a.all_tables ? DumpFormat::mdb : DumpFormat::tsv),
      .table = a.store.table.value_or(""),
      .all_tables = a.all_tables,
      .salvage = a.salvage,
      .warn = warn};
  const std::vector<std::string> losses =
      dump(a.store.path, a.store.opening_options(), what, print);
  for (const std::string& loss : losses) tell(loss);
  return losses.empty() ? Exit::success : Exit::no;
}

}  // namespace

void add_dump(Command& program) {
  const auto a = std::make_shared<DumpArguments>();
  Command command = program.subcommand("dump", "Print every record, for load or mdb_load");
  a->store.add_options(command);
  a->store.add_table_option(command);
  command.flag("--tables", a->all_tables, "Every table");
  command.choice<DumpFormat>("--format", {"tsv", "mdb"}, a->format,
                             "Default tsv, or with --tables mdb, which takes only LMDB's keys");
  command.flag("--salvage", a->salvage, "Go on past damage, and name it; status 1 if there is any");
  command.on_run([a] { return run_dump(*a); });
}

}  // namespace belga::cli
