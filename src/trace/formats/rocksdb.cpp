// RocksDB's query traces, versions 0.1 and 0.2. A record is a u64 time, a u8 type, a u32 length and
// that much payload, all little-endian. From 0.2, a payload starts with a u64 mask of its fields.
#include "storage/bytes.hpp"
#include "trace/formats/formats.hpp"
#include "trace/store_keys.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

namespace rocks {
constexpr std::size_t type_at = 8;
constexpr std::size_t length_at = 9;
constexpr std::size_t head_bytes = 13;
constexpr std::string_view magic = "feedcafedeadbeef";
enum Type : unsigned char { begin = 1, end, write, get, seek, seek_for_previous, multi_get = 13 };
constexpr std::uint64_t has_lower_bound = 1 << 6;
constexpr std::uint64_t has_upper_bound = 1 << 7;

// The fields of a write batch's entries, by their tag. The letters are: f a column family, p or d a
// key that is put or deleted, v its value, e the end of its range, and - any other string.
constexpr auto entry_fields = std::to_array<std::string_view>(
    {"d", "pv",  "pv", "-",   "fd", "fpv", "fpv", "d", "fd", "",   "-",   "-",  "-",
     "",  "fde", "de", "fpv", "pv", "",    "",    "d", "--", "pv", "fpv", "pv", "fpv"});
}  // namespace rocks

// Takes fields from the start of a payload, and rejects one that ends too soon.
class RocksPayload {
 public:
  RocksPayload(const Input& input, std::string_view bytes) : input_(input), left_(bytes) {}

  bool empty() const { return left_.empty(); }
  std::string_view bytes(std::size_t size) {
    if (size > left_.size())
      input_.reject("a record is shorter than its fields", ErrorCode::corruption);
    const std::string_view taken = left_.substr(0, size);
    left_.remove_prefix(size);
    return taken;
  }
  template <typename Number>
  Number fixed() {
    return storage::load<Number>(bytes(sizeof(Number)).data());
  }
  std::uint64_t varint() {
    std::uint64_t number = 0;
    for (int shift = 0; shift < 35; shift += 7) {
      const auto byte = fixed<unsigned char>();
      number |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return number;
    }
    input_.reject("a record has a length of over 32 bits", ErrorCode::corruption);
  }
  std::string_view string() { return bytes(varint()); }
  RocksPayload inner() { return {input_, string()}; }

 private:
  const Input& input_;
  std::string_view left_;
};

class RocksdbReader : public Reader {
 public:
  explicit RocksdbReader(Input& input) : input_(input) {
    has_store_keys_ = true;
    if (!is_rocksdb_trace(input)) input.fail("this does not start as RocksDB's query traces do");
  }

  bool next(Request& request) override {
    while (given_ == queries_.size()) {
      if (!read_record()) return false;
    }
    const Query& query = queries_[given_++];
    request = query.request;
    request.text = key_in_family(query.family, request.text, key_);
    details_ = query.details;
    return true;
  }

 private:
  struct Query {
    std::uint64_t family;
    Request request;
    Details details = {};
  };

  std::string_view take(std::size_t size) {
    const std::string_view bytes = input_.peek(size);
    if (bytes.size() < size) {
      input_.fail("the file is truncated: it ends inside a record; --limit reads only its start",
                  ErrorCode::corruption);
    }
    input_.consume(size);
    return bytes;
  }

  bool read_record() {
    if (input_.peek(1).empty()) return false;
    const std::string_view head = take(rocks::head_bytes);
    const auto type = static_cast<unsigned char>(head[rocks::type_at]);
    const std::string_view bytes = take(storage::load<std::uint32_t>(&head[rocks::length_at]));
    if (type == rocks::begin) {
      read_version(bytes);
    } else if (type != rocks::end) {
      // A record that is rejected half-way must give no request.
      next_queries_.clear();
      read_queries(type, {input_, bytes}, next_queries_);
      queries_.swap(next_queries_);
      given_ = 0;
    }
    return true;
  }

  void read_version(std::string_view header) {
    has_masks_ = contains(header, "Trace Version: 0.2\t");
    if (!has_masks_ && !contains(header, "Trace Version: 0.1\t"))
      input_.fail("only versions 0.1 and 0.2 of RocksDB's query traces are read");
  }

  void read_queries(unsigned type, RocksPayload payload, std::vector<Query>& queries) const {
    const std::uint64_t mask = has_masks_ ? payload.fixed<std::uint64_t>() : 0;
    if (type == rocks::write) {
      read_batch(has_masks_ ? payload.inner() : payload, queries);
    } else if (type == rocks::multi_get) {
      payload.fixed<std::uint32_t>();
      RocksPayload families = payload.inner();
      for (RocksPayload keys = payload.inner(); !keys.empty();)
        queries.push_back({families.fixed<std::uint32_t>(), {.text = keys.string()}});
    } else if (type >= rocks::get && type <= rocks::seek_for_previous) {
      Query& query =
          queries.emplace_back(Query{payload.fixed<std::uint32_t>(), {.text = payload.string()}});
      if (type == rocks::get) return;
      query.request.op = Op::scan;
      query.request.scan_length = 1;
      query.details.is_seek = true;
      if ((mask & rocks::has_lower_bound) != 0) payload.string();
      if ((mask & rocks::has_upper_bound) != 0) query.details.end = payload.string();
    } else {
      input_.reject("a record has the unknown type " + std::to_string(type));
    }
  }

  void read_batch(RocksPayload batch, std::vector<Query>& writes) const {
    constexpr std::size_t sequence_and_count_bytes = 12;
    batch.bytes(sequence_and_count_bytes);
    while (!batch.empty()) {
      const auto tag = batch.fixed<unsigned char>();
      if (tag >= rocks::entry_fields.size())
        input_.reject("a write batch has the unknown tag " + std::to_string(tag));
      std::uint64_t family = 0;
      for (const char letter : rocks::entry_fields[tag]) {
        if (letter == 'f') {
          family = batch.varint();
        } else {
          read_entry_field(letter, batch.string(), family, writes);
        }
      }
    }
    if (!writes.empty()) writes.back().details.joins_next = false;
  }

  static void read_entry_field(char letter, std::string_view bytes, std::uint64_t family,
                               std::vector<Query>& writes) {
    if (letter == 'p' || letter == 'd') {
      writes.push_back(
          {family, {.op = letter == 'p' ? Op::put : Op::del, .text = bytes}, {.joins_next = true}});
    } else if (letter == 'v') {
      writes.back().request.value = bytes;
      writes.back().request.value_bytes = bytes.size();
    } else if (letter == 'e') {
      writes.back().details.is_range = true;
      writes.back().details.end = bytes;
    }
  }

  Input& input_;
  bool has_masks_ = false;
  std::vector<Query> queries_;  // Of the last record, whose bytes are still in the input's buffer.
  std::size_t given_ = 0;
  std::vector<Query> next_queries_;
  std::string key_;
};

}  // namespace

bool is_rocksdb_trace(Input& input) {
  const std::string_view start = input.peek(rocks::head_bytes + rocks::magic.size());
  return start.size() > rocks::head_bytes && start.substr(rocks::head_bytes) == rocks::magic &&
         start[rocks::type_at] == rocks::begin;
}

std::unique_ptr<Reader> read_rocksdb(Input& input, const ReadOptions& /*options*/) {
  return std::make_unique<RocksdbReader>(input);
}

}  // namespace belga::trace
