#include "store/read/recorder.hpp"

#include "store/read/expiry.hpp"
#include "store/read/view.hpp"

namespace belga::store {
namespace {

// Bytes outside printable ASCII, and those in `special`, become `escape` and two hex digits.
void append_spelled(std::string& line, std::string_view bytes, std::string_view escape,
                    std::string_view special) {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const unsigned char byte : bytes) {
    if (byte > ' ' && byte <= '~' && special.find(static_cast<char>(byte)) == special.npos) {
      line += static_cast<char>(byte);
    } else {
      ((line += escape) += digits[byte >> 4]) += digits[byte & 0xF];
    }
  }
}

std::string spelled_table(std::string_view name) {
  std::string spelled;
  append_spelled(spelled, name, "%", "%]\\");
  return spelled;
}

void append_traced_key(std::string& line, std::string_view table, std::string_view key) {
  line += '\t';
  if (!table.empty() || key.empty() || key[0] == '[') ((line += '[') += table) += ']';
  append_spelled(line, key.substr(0, max_key_bytes), "\\x", "\\");
}

void append_traced_end(std::string& line, const Range& range) {
  if (range.to) append_spelled(line += '\t', *range.to, "\\x", "\\");
}

}  // namespace

std::string Recorder::name_of(View& view, TableId table) {
  if (table == TableId::main) return {};
  {
    const std::lock_guard lock(names_mutex_);
    if (const auto known = names_.find(table); known != names_.end()) return known->second;
  }
  std::map<TableId, std::string> names{{table, "%00dropped"}};
  for (const std::string& name : view.table_names()) {
    if (const std::optional<TableId> id = view.look_for_table(name))
      names[*id] = spelled_table(name);
  }
  const std::lock_guard lock(names_mutex_);
  names_.merge(names);
  return names_[table];
}

void Recorder::forget_names() noexcept {
  const std::lock_guard lock(names_mutex_);
  names_.clear();
}

void Recorder::get(std::string_view table, std::string_view key,
                   std::optional<std::size_t> value_bytes, bool wants_keys) {
  std::string line = "get:" + (value_bytes ? std::to_string(*value_bytes) : "miss");
  if (wants_keys) line += ":keys";
  append_traced_key(line, table, key);
  file_.add(line += '\n');
}

void Recorder::scan(const RecordedScan& scan) {
  std::string line = "scan";
  if (scan.is_backward) line += ":back";
  if (scan.wants_keys) line += ":keys";
  append_traced_key(line, scan.table, scan.range.from);
  (line += '\t') += std::to_string(scan.records);
  append_traced_end(line, scan.range);
  file_.add(line += '\n');
}

// A transaction may be larger than memory, so a very long one is recorded in parts.
void Recorder::end_write(RecordedBatch& batch) {
  constexpr std::size_t most_held_bytes = 16 << 20;
  batch.lines += '\n';
  ++batch.writes;
  if (batch.lines.size() >= most_held_bytes) commit(batch);
}

void Recorder::add_put(RecordedBatch& into, std::string_view table, std::string_view key,
                       std::size_t value_bytes) {
  (into.lines += "put:") += std::to_string(value_bytes);
  append_traced_key(into.lines, table, key);
  end_write(into);
}

void Recorder::add_writes(RecordedBatch& into, View& view, std::string_view batch) {
  while (!batch.empty()) {
    const Change change = take_change(batch);
    const std::string table = name_of(view, change.table);
    if (change.kind == Change::Kind::put) {
      add_put(into, table, change.key,
              change.value.size() - (is_expiring(change.table) ? deadline_bytes : 0));
      continue;
    }
    append_traced_key(into.lines += change.is_of_one_key() ? "del" : "del:range", table,
                      change.key);
    if (!change.is_of_one_key()) append_traced_end(into.lines, change.range());
    end_write(into);
  }
}

void Recorder::add_drop(RecordedBatch& into, std::string_view table_name) {
  append_traced_key(into.lines += "del:range", spelled_table(table_name), {});
  end_write(into);
}

void Recorder::commit(RecordedBatch& batch) {
  if (batch.writes > 1) batch.lines.insert(0, "batch\t" + std::to_string(batch.writes) + "\n");
  file_.add(batch.lines);
  batch = {};
}

}  // namespace belga::store
