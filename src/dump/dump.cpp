#include "belga/records.hpp"
#include "store/admin/engine.hpp"
#include "store/admin/salvage.hpp"
#include "trace/escape.hpp"
#include "trace/records/records.hpp"
#include "trace/text.hpp"

namespace belga {
namespace {

// One pass over the records to dump. The default table's name is empty.
using OnTable = std::function<void(const std::string&)>;
using OnRecord = std::function<void(Record)>;
using Pass = std::function<void(const OnTable&, const OnRecord&)>;
using Write = std::function<void(std::string_view)>;

[[noreturn]] void refuse_dump(const std::string& cause) {
  throw Error(ErrorCode::invalid_argument, cause);
}

void write_if_long(std::string& lines, const Write& write) {
  if (lines.size() < std::size_t{64} << 10) return;
  write(lines);
  lines.clear();
}

void write_tsv_below(std::string lines, const Pass& pass, const Write& write) {
  pass([&](const std::string& name) { trace::append_tsv_table(lines, name); },
       [&](Record record) {
         trace::append_tsv(lines, record);
         write_if_long(lines, write);
       });
  write(lines);
}

void write_tsv(const Pass& pass, const Write& write) { write_tsv_below("", pass, write); }

void write_tsv_tables(const Pass& pass, const Write& write) {
  write_tsv_below(std::string(trace::tsv_tables_line) + "\n", pass, write);
}

constexpr const char* tsv_takes_it = "; --format tsv takes any";

// Sizes LMDB's map, and finds what it would refuse, before anything is written.
struct MdbSurvey {
  explicit MdbSurvey(const Pass& pass) {
    pass([this](const std::string& name) { add_table(name); },
         [this](Record record) { add(record); });
  }

  void add_table(const std::string& name) {
    if (name.find_first_of(std::string_view("\n\r\0", 3)) != name.npos) {
      refuse_dump("mdb_load cannot read the table name " + trace::excerpt(name) + tsv_takes_it);
    }
    constexpr std::size_t least_table_bytes = 4096;
    bytes += least_table_bytes;
  }

  void add(Record record) {
    if (record.key.empty() || record.key.size() > trace::max_mdb_key_bytes) {
      throw Error(ErrorCode::limit_exceeded, "LMDB takes keys of 1 to " +
                                                 trace::count_of(trace::max_mdb_key_bytes, "byte") +
                                                 ", and " + trace::excerpt(record.key) + " has " +
                                                 std::to_string(record.key.size()) + tsv_takes_it);
    }
    ++records;
    bytes += record.key.size() + record.value.size();
  }

  std::uint64_t records = 0;
  std::uint64_t bytes = 0;
};

void write_mdb(const Pass& pass, const Write& write) {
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
    write_if_long(lines, write);
  });
  if (!has_begun) begin("");
  write(lines += trace::mdb_footer);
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
  Salvaged(const DumpOptions& what, const OnTable& on_table, const OnRecord& on_record)
      : what_(what), on_table_(on_table), on_record_(on_record) {}

  void table(const std::string& name) override {
    is_wanted_ = what_.all_tables || name == what_.table;
    if (is_wanted_ && what_.all_tables) on_table_(name);
    if (!is_wanted_ && what_.table.empty()) has_left_out_tables = true;
  }
  void deadlines_lost() override { has_lost_deadlines = has_lost_deadlines || is_wanted_; }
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
  bool has_lost_deadlines = false;

 private:
  const DumpOptions& what_;
  const OnTable& on_table_;
  const OnRecord& on_record_;
  bool is_wanted_ = false;
};

using WriteRecords = void (*)(const Pass&, const Write&);

void warn_of_tables_left_out(const DumpOptions& what) {
  if (what.warn) what.warn("the named tables are left out; see --table and --tables");
}

void warn_of_deadlines(const DumpOptions& what) {
  if (what.warn) {
    what.warn("a dump has no deadlines, so its records will never expire; backup keeps them");
  }
}

std::vector<std::string> dump_salvaged(const std::filesystem::path& path, const Options& options,
                                       const DumpOptions& what, WriteRecords write_records,
                                       const Write& write) {
  std::vector<std::string> losses;
  bool has_left_out_tables = false;
  bool has_lost_deadlines = false;
  const auto pass = [&](const OnTable& on_table, const OnRecord& on_record) {
    Salvaged found(what, on_table, on_record);
    store::salvage(storage::disk_volume(path, store::file_options(options)), options, found);
    losses = std::move(found.losses);
    has_left_out_tables = found.has_left_out_tables;
    has_lost_deadlines = found.has_lost_deadlines;
  };
  write_records(pass, write);
  if (has_left_out_tables) warn_of_tables_left_out(what);
  if (has_lost_deadlines) warn_of_deadlines(what);
  return losses;
}

void dump_sound(const Db& db, const DumpOptions& what, WriteRecords write_records,
                const Write& write) {
  const Table first = what.table.empty() ? Table(db) : db.table(what.table);
  const std::vector<std::string> names =
      what.table.empty() ? db.tables() : std::vector<std::string>();
  if (!what.all_tables && !names.empty()) warn_of_tables_left_out(what);
  for (const std::string& name : names) {
    if (!what.all_tables || what.format != DumpFormat::mdb || !db.contains(name)) continue;
    refuse_dump("LMDB keeps its databases' names among its main keys, and " + trace::excerpt(name) +
                " is both" + tsv_takes_it);
  }
  const auto expires = [&](const std::string& name) { return db.table(name).is_expiring(); };
  if (first.is_expiring() || (what.all_tables && std::ranges::any_of(names, expires)))
    warn_of_deadlines(what);
  const auto pass = [&](const OnTable& on_table, const OnRecord& on_record) {
    for (const Record record : first.scan()) on_record(record);
    if (!what.all_tables) return;
    for (const std::string& name : names) {
      on_table(name);
      for (const Record record : db.table(name).scan()) on_record(record);
    }
  };
  write_records(pass, write);
}

}  // namespace

std::vector<std::string> dump(const std::filesystem::path& store, const Options& options,
                              const DumpOptions& what, const Write& write) {
  if (what.all_tables && !what.table.empty()) refuse_dump("give --table or --tables, not both");
  const WriteRecords write_records = what.format == DumpFormat::mdb ? write_mdb
                                     : what.all_tables              ? write_tsv_tables
                                                                    : write_tsv;
  Options reading = options;
  reading.read_only = true;
  if (what.salvage) return dump_salvaged(store, reading, what, write_records, write);
  dump_sound(Db(store, reading), what, write_records, write);
  return {};
}

}  // namespace belga
