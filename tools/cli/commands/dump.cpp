#include <memory>

#include "cli/commands/commands.hpp"
#include "cli/output.hpp"
#include "cli/store_target.hpp"
#include "store/engine/engine.hpp"
#include "store/engine/salvage.hpp"
#include "trace/escape.hpp"
#include "trace/records/records.hpp"
#include "trace/text.hpp"

namespace belga::cli {
namespace {

enum class DumpFormat { tsv, mdb };

struct DumpArguments {
  StoreTarget store;
  std::optional<DumpFormat> format;
  bool all_tables = false;
  bool salvage = false;
};

// One pass over the records to dump. The default table's name is empty.
using OnTable = std::function<void(const std::string&)>;
using OnRecord = std::function<void(Record)>;
using Pass = std::function<void(const OnTable&, const OnRecord&)>;

void print_tsv(const Pass& pass) {
  std::string lines;
  pass([](const std::string& /*name*/) {},
       [&](Record record) {
         trace::append_tsv(lines, record);
         print_if_long(lines);
       });
  print(lines);
}

// Sizes LMDB's map, and finds what it would refuse, before anything is printed.
struct MdbSurvey {
  explicit MdbSurvey(const Pass& pass) {
    pass([this](const std::string& name) { add_table(name); },
         [this](Record record) { add(record); });
  }

  void add_table(const std::string& name) {
    if (name.find_first_of(std::string_view("\n\r\0", 3)) != name.npos) {
      refuse("mdb_load cannot read the table name " + trace::excerpt(name));
    }
    constexpr std::size_t least_table_bytes = 4096;
    bytes += least_table_bytes;
  }

  void add(Record record) {
    if (record.key.empty() || record.key.size() > trace::max_mdb_key_bytes) {
      throw Error(ErrorCode::limit_exceeded, "LMDB takes keys of 1 to " +
                                                 trace::count_of(trace::max_mdb_key_bytes, "byte") +
                                                 ", and " + trace::excerpt(record.key) + " has " +
                                                 std::to_string(record.key.size()));
    }
    ++records;
    bytes += record.key.size() + record.value.size();
  }

  std::uint64_t records = 0;
  std::uint64_t bytes = 0;
};

void print_mdb(const Pass& pass) {
  const MdbSurvey survey(pass);
  std::string lines;
  bool has_begun = false;
  const auto begin = [&](const std::string& name) {
    if (std::exchange(has_begun, true)) lines += trace::mdb_footer;
    lines += trace::mdb_header(survey.records, survey.bytes, name);
  };
  pass(begin, [&](Record record) {
    if (!has_begun) begin("");
    trace::append_mdb(lines, record);
    print_if_long(lines);
  });
  if (!has_begun) begin("");
  print(lines += trace::mdb_footer);
}

std::string described(const store::TableKey& place) {
  const std::string in_table =
      place.table.empty() ? "" : " in table '" + trace::escaped(place.table) + "'";
  if (place.key.size() > max_key_bytes) return "the end of the default table";
  return "'" + trace::escaped(place.key) + "'" + in_table;
}

// Passes on the tables that were asked for, and keeps the losses for the end.
class Salvaged final : public store::SalvageVisitor {
 public:
  Salvaged(const DumpArguments& a, const OnTable& on_table, const OnRecord& on_record)
      : a_(a), on_table_(on_table), on_record_(on_record) {}

  void table(const std::string& name) override {
    is_wanted_ = a_.all_tables || name == a_.store.table.value_or("");
    if (is_wanted_ && a_.all_tables) on_table_(name);
    if (!is_wanted_ && !a_.store.table) has_left_out_tables = true;
  }
  void record(Record record) override {
    if (is_wanted_) on_record_(record);
  }
  void loss(const store::Loss& loss) override {
    if (!loss.has_place) return losses.push_back(loss.cause);
    losses.push_back(
        "cannot read the keys from " + (loss.from ? described(*loss.from) : "the start") +
        (loss.to ? " up to " + described(*loss.to) : " to the end") + ": " + loss.cause);
  }

  std::vector<std::string> losses;
  bool has_left_out_tables = false;

 private:
  const DumpArguments& a_;
  const OnTable& on_table_;
  const OnRecord& on_record_;
  bool is_wanted_ = false;
};

constexpr const char* tables_left_out = "the named tables are left out; see --table and --tables";

Exit dump_salvaged(const DumpArguments& a, void (*print_records)(const Pass&)) {
  const Options options = a.store.opening_options();
  std::vector<std::string> losses;
  bool has_left_out_tables = false;
  print_records([&](const OnTable& on_table, const OnRecord& on_record) {
    Salvaged found(a, on_table, on_record);
    store::salvage(storage::disk_volume(a.store.path, store::file_options(options)), options,
                   found);
    losses = std::move(found.losses);
    has_left_out_tables = found.has_left_out_tables;
  });
  if (has_left_out_tables) tell(tables_left_out);
  for (const std::string& loss : losses) tell(loss);
  return losses.empty() ? Exit::success : Exit::no;
}

Exit run_dump(const DumpArguments& a) {
  if (a.all_tables && a.store.table) refuse("give --table or --tables, not both");
  if (a.all_tables && a.format == DumpFormat::tsv)
    refuse("only --format mdb can hold several tables");
  const auto print_records = a.all_tables || a.format == DumpFormat::mdb ? print_mdb : print_tsv;
  if (a.salvage) return dump_salvaged(a, print_records);

  const Db db = a.store.open_to_read();
  const std::vector<std::string> names = a.store.table ? std::vector<std::string>() : db.tables();
  if (!a.all_tables && !names.empty()) tell(tables_left_out);
  for (const std::string& name : names) {
    if (!a.all_tables || !db.contains(name)) continue;
    refuse("LMDB keeps its databases' names among its main keys, and " + trace::excerpt(name) +
           " is both");
  }
  print_records([&](const OnTable& on_table, const OnRecord& on_record) {
    for (const Record record : a.store.table_in(db).scan()) on_record(record);
    if (!a.all_tables) return;
    for (const std::string& name : names) {
      on_table(name);
      for (const Record record : db.table(name).scan()) on_record(record);
    }
  });
  return Exit::success;
}

}  // namespace

void add_dump(Command& program) {
  const auto a = std::make_shared<DumpArguments>();
  Command command = program.subcommand("dump", "Print every record, for load or mdb_load");
  a->store.add_options(command);
  a->store.add_table_option(command);
  command.flag("--tables", a->all_tables, "Every table, in the mdb format");
  command.choice<DumpFormat>("--format", {"tsv", "mdb"}, a->format, "Default tsv");
  command.flag("--salvage", a->salvage, "Go on past damage, and name it; status 1 if there is any");
  command.on_run([a] { return run_dump(*a); });
}

}  // namespace belga::cli
