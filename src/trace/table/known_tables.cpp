#include "trace/table/known_tables.hpp"

#include <utility>

#include "trace/request.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

using Proof = KnownTable::Proof;

// Tencent's rows prove nothing, since other traces of five numbers use 1 for a read.
constexpr auto all_known_tables = std::to_array<KnownTable>({
    {"msr", "time,host,disk,op,offset,size,latency", "nhdwint", "host,disk,offset", "",
     Proof::rows},
    {"twitter", "time,key,key_size,value_size,client,op,ttl", "nknnton", "key", "", Proof::rows},
    {"spc", "asu,lba,size,op,time", "iibrs+", "asu,lba", "", Proof::rows_without_header},
    {"alibaba", "device_id,opcode,offset,length,timestamp", "irbbu", "device_id,offset", "",
     Proof::rows_without_header},
    {"systor", "Timestamp,Response,IOType,LUN,Offset,Size", "ntriii", "LUN,Offset", "=skip",
     Proof::header},
    {"tencent", "Timestamp,Offset,Size,IOType,VolumeID", "niifi", "VolumeID,Offset", "0=get,1=put",
     Proof::header},
});

constexpr auto known_headers = std::to_array<KnownHeader>({
    // Meta's storage traces.
    {"block_id,io_offset,op_name", "block_id,io_offset", "op_name", "getChunk*=get,putChunk*=put"},
    // Wikipedia's traces of its caches.
    {"relative_unix,hashed_path_query", "hashed_path_query", "none"},
    {"relative_unix,hashed_host_path_query", "hashed_host_path_query", "none"},
});

bool cell_fits(char letter, std::string_view cell) {
  constexpr std::uint64_t sector_bytes = 512;
  constexpr double microseconds_by_2001 = 1e15;
  switch (letter) {
    case 'n':
    case 'i':
    case 'd':
      return parse_real(cell).has_value();
    case 'b':
      return parse_amount(cell).value_or(1) % sector_bytes == 0;
    case 'f':
      return is_one_of(trim(cell), {"0", "1"});
    case 'u':
      return parse_real(cell) >= microseconds_by_2001;
    case 's':
      return parse_real(cell) && contains(cell, ".");
    case 'o':
      return parse_op_word(cell).has_value();
    case 'r':
      return is_one_of(plain_name(cell), {"r", "w"});
    case 'w':
      return is_one_of(plain_name(cell), {"read", "write"});
    default:
      return true;
  }
}

bool row_fits(std::string_view shape, const HeadRow& row) {
  const bool may_be_wider = shape.ends_with('+') || contains(shape, "k");
  if (shape.ends_with('+')) shape.remove_suffix(1);
  if (row.width < shape.size() || (row.width > shape.size() && !may_be_wider)) return false;
  for (std::size_t at = 0; at < shape.size(); ++at) {
    const std::size_t shift = at > shape.find('k') ? row.width - shape.size() : 0;
    if (!cell_fits(shape[at], row.cells[at + shift])) return false;
  }
  return true;
}

bool mostly_rises(const std::vector<HeadRow>& rows, std::size_t column) {
  std::optional<double> previous;
  const auto rises = [&](const HeadRow& row) {
    return column >= row.width ||
           std::exchange(previous, parse_real(row.cells[column])) <= parse_real(row.cells[column]);
  };
  return share_of(rows, rises) >= 0.8;
}

}  // namespace

JoinedKey::Holds KnownTable::holds(std::size_t column) const {
  if (shape[column] == 'd') return JoinedKey::Holds::unpadded_number;
  if (shape[column] == 'i' || shape[column] == 'b') return JoinedKey::Holds::number;
  return shape[column] == 'h' ? JoinedKey::Holds::text : JoinedKey::Holds::anything;
}

bool KnownTable::fits_rows_of(const Layout& layout) const {
  const auto fits = [&](const HeadRow& row) { return row_fits(shape, row); };
  return share_of(layout.rows, fits) >= 0.5 &&
         (!contains(shape, "s") || mostly_rises(layout.rows, shape.find('s')));
}

bool KnownTable::is_proved_by(const Layout& layout) const {
  if (!layout.header) return proof != Proof::header && fits_rows_of(layout);
  const auto header = std::span(layout.header->cells).first(layout.header->width);
  if (proof == Proof::header) {
    return std::ranges::equal(header, split(columns, ','), {}, bare_name, bare_name);
  }
  // A header that names a key column makes it an ordinary table.
  const std::size_t key_at = shape.find('k');
  return proof == Proof::rows && std::ranges::count(header, "key", plain_name) == 0 &&
         (key_at >= header.size() || contains(plain_name(header[key_at]), "key")) &&
         fits_rows_of(layout);
}

std::span<const KnownTable> known_tables() { return all_known_tables; }

KnownHeader known_header(const HeadRow& header) {
  const auto is_there = [&](std::string_view name) {
    return std::ranges::count(header.cells, bare_name(name), bare_name) > 0;
  };
  for (const KnownTable& table : all_known_tables) {
    if (std::ranges::all_of(split(table.columns, ','), is_there)) return {.ops = table.ops};
  }
  for (const KnownHeader& known : known_headers) {
    if (std::ranges::all_of(split(known.columns, ','), is_there)) return known;
  }
  return {};
}

const KnownTable* known_table_named(std::string_view name) {
  const auto found = std::ranges::find(all_known_tables, name, &KnownTable::name);
  return found == all_known_tables.end() ? nullptr : &*found;
}

}  // namespace belga::trace
