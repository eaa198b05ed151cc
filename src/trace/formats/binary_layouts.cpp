// Tells binary layouts apart by what their records hold.
#include "trace/formats/binary_layouts.hpp"

#include <filesystem>
#include <set>
#include <utility>

#include "trace/formats/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// Each record gives the place, counted from 1, of its key's next request. Bare integers, and
// records of another length, do not point at each other like that by chance.
bool next_accesses_hold(Input& input, const BinaryLayout& layout) {
  const std::vector<const char*> records = head_records(input, layout);
  int proofs = 0;
  for (std::size_t place = 1; place <= records.size(); ++place) {
    const std::uint64_t next = layout.next_access.of(records[place - 1]);
    if (next > records.size()) continue;
    if (next <= place || layout.key.of(records[next - 1]) != layout.key.of(records[place - 1])) {
      return false;
    }
    ++proofs;
  }
  return proofs >= 3;
}

std::string detect_oracle_format(Input& input) {
  if (next_accesses_hold(input, oracle_general)) return "oracle-general";
  if (next_accesses_hold(input, oracle_general_opns)) return "oracle-general-opns";
  // A sample of a trace has lost its links, so the name has a say.
  const std::string name = lower_case(std::filesystem::path(input.name()).filename().string());
  if (!contains(name, "oraclegeneral") && !contains(name, "oracle-general")) return "";
  const bool could_be_opns = could_be_oracle(input, oracle_general_opns);
  const bool is_clear = could_be_opns != could_be_oracle(input, oracle_general);
  return (is_clear ? could_be_opns : contains(name, "opns")) ? "oracle-general-opns"
                                                             : "oracle-general";
}

// Real keys are small for their width, or come again. Padding is all zeros, and text or packed
// data is neither.
bool could_be_integers(Input& input, std::size_t width, bool is_big_endian) {
  const std::string_view head = input.peek(64 << 10);
  if (input.ended() && input.buffered().size() % width != 0) return false;
  std::vector<std::string_view> keys;
  for (std::size_t at = 0; at + width <= head.size(); at += width)
    keys.push_back(head.substr(at, width));
  const auto is_zero = [](std::string_view key) { return key.find_first_not_of('\0') == key.npos; };
  const auto is_small = [&](std::string_view key) {
    return static_cast<unsigned char>(is_big_endian ? key.front() : key.back()) < 16;
  };
  if (share_of(keys, is_zero) > 0.25) return false;
  return share_of(keys, is_small) >= 0.99 ||
         10 * std::set(keys.begin(), keys.end()).size() <= 9 * keys.size();
}

}  // namespace

std::vector<std::string> possible_binary_formats(Input& input) {
  std::vector<std::string> formats;
  for (const std::string_view name : {"u32be", "u32le", "u64be", "u64le"}) {
    if (could_be_integers(input, name.starts_with("u32") ? 4 : 8, name.ends_with("be")))
      formats.emplace_back(name);
  }
  const auto could_be = [&](const BinaryLayout& layout) {
    return !head_records(input, layout).empty() && could_be_oracle(input, layout);
  };
  if (could_be(oracle_general)) formats.emplace_back("oracle-general");
  if (could_be(oracle_general_opns)) formats.emplace_back("oracle-general-opns");
  return formats;
}

std::vector<const char*> head_records(Input& input, const BinaryLayout& layout) {
  const std::string_view head = input.peek(4096 * layout.bytes);
  std::vector<const char*> records(head.size() / layout.bytes);
  for (std::size_t at = 0; at < records.size(); ++at) records[at] = &head[at * layout.bytes];
  return records;
}

bool could_be_oracle(Input& input, const BinaryLayout& layout) {
  constexpr std::uint64_t most_places = std::uint64_t{1} << 40;
  constexpr std::uint64_t never = std::numeric_limits<std::int64_t>::max();  // Or -1.
  const std::vector<const char*> records = head_records(input, layout);
  std::uint64_t time = 0;
  const auto fits = [&](const char* record) {
    const std::uint64_t next = layout.next_access.of(record);
    const bool goes_on = std::exchange(time, layout.time.of(record)) <= layout.time.of(record);
    return goes_on && (next < most_places || (next & never) == never);
  };
  return records.empty() || share_of(records, fits) >= 0.75;
}

std::optional<BinaryLayout> find_vscsi_layout(Input& input) {
  std::uint64_t version = 0;
  for (const BinaryLayout& layout : {vscsi_1, vscsi_2}) {
    ++version;
    const std::vector<const char*> records = head_records(input, layout);
    const auto has_version = [&](const char* at) { return layout.version.of(at) == version; };
    const auto reads_or_writes = [&](const char* at) { return (layout.op.of(at) & 0xFF5D) == 8; };
    if (share_of(records, has_version) == 1 && share_of(records, reads_or_writes) >= 0.25) {
      return layout;
    }
  }
  return std::nullopt;
}

std::string detect_binary_format(Input& input) {
  if (is_rocksdb_trace(input)) return "rocksdb";
  const std::string extension = format_extension(input);
  if (is_one_of(extension, {".u32be", ".u32le", ".u64be", ".u64le"})) return extension.substr(1);
  if (!looks_binary(input) || is_one_of(extension, {".csv", ".txt", ".tsv"})) return "";
  const std::string_view start = input.peek(sizeof lcs_magic);
  if (start.size() == sizeof lcs_magic && storage::load<std::uint64_t>(start.data()) == lcs_magic) {
    return "lcs";
  }
  const std::string oracle = detect_oracle_format(input);
  return oracle.empty() && find_vscsi_layout(input) ? "vscsi" : oracle;
}

}  // namespace belga::trace
