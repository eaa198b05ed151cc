// Tells binary layouts apart by what their records hold.
#include "trace/formats/binary_layouts.hpp"

#include <filesystem>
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

}  // namespace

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
