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
  DumpFormat format = DumpFormat::tsv;
  bool salvage = false;
};

using OnRecord = std::function<void(Record)>;
using RecordPass = std::function<void(const OnRecord&)>;

void print_tsv(const RecordPass& each_record) {
  std::string lines;
  each_record([&](Record record) {
    trace::append_tsv(lines, record);
    print_if_long(lines);
  });
  print(lines);
}

// A first pass sizes LMDB's map, and finds a key that it would refuse before anything is printed.
void print_mdb(const RecordPass& each_record) {
  std::uint64_t records = 0;
  std::uint64_t bytes = 0;
  each_record([&](Record record) {
    if (record.key.empty() || record.key.size() > trace::max_mdb_key_bytes) {
      throw Error(ErrorCode::limit_exceeded, "LMDB takes keys of 1 to " +
                                                 trace::count_of(trace::max_mdb_key_bytes, "byte") +
                                                 ", and " + trace::excerpt(record.key) + " has " +
                                                 std::to_string(record.key.size()));
    }
    ++records;
    bytes += record.key.size() + record.value.size();
  });
  std::string lines = trace::mdb_header(records, bytes);
  each_record([&](Record record) {
    trace::append_mdb(lines, record);
    print_if_long(lines);
  });
  print(lines += trace::mdb_footer);
}

std::string quoted_key(std::string_view key) {
  std::string text = "'";
  trace::append_escaped(text, key);
  return text + "'";
}

std::string described(const store::Loss& loss) {
  if (!loss.keys) return loss.cause;
  const auto& [from, to] = *loss.keys;
  return "cannot read the keys from " + (from.empty() ? "the start" : quoted_key(from)) +
         (to ? " up to " + quoted_key(*to) : " to the end") + ": " + loss.cause;
}

Exit run_dump(const DumpArguments& a) {
  const auto print_records = a.format == DumpFormat::mdb ? print_mdb : print_tsv;
  if (!a.salvage) {
    const Db db = a.store.open_to_read();
    print_records([&](const OnRecord& use) {
      for (const Record record : db.scan()) use(record);
    });
    return Exit::success;
  }
  const Options options = a.store.opening_options();
  std::vector<std::string> losses;
  print_records([&](const OnRecord& use) {
    losses.clear();
    store::salvage(storage::disk_volume(a.store.path, store::file_options(options)), options, use,
                   [&](const store::Loss& loss) { losses.push_back(described(loss)); });
  });
  for (const std::string& loss : losses) tell(loss);
  return losses.empty() ? Exit::success : Exit::no;
}

}  // namespace

void add_dump(Command& program) {
  const auto a = std::make_shared<DumpArguments>();
  Command command = program.subcommand("dump", "Print every record, for load or mdb_load");
  a->store.add_options(command);
  command.choice<DumpFormat>("--format", {"tsv", "mdb"}, a->format, "Default tsv");
  command.flag("--salvage", a->salvage, "Go on past damage, and name it; status 1 if there is any");
  command.on_run([a] { return run_dump(*a); });
}

}  // namespace belga::cli
