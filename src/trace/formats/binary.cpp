// Traces of fixed-size records: bare integers, libCacheSim's layouts, and vscsi.
#include <unordered_map>

#include "trace/escape.hpp"
#include "trace/formats/binary_layouts.hpp"
#include "trace/formats/formats.hpp"
#include "trace/op_map.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// None, get, gets, set, add, cas, replace, append, prepend, delete, incr, decr, read, write,
// update, and the mark of a missing one.
constexpr std::string_view libcachesim_ops =
    "0=get,1=get,2=get,3=put,4=put,5=put,6=put,7=put,8=put,9=del,10=put,11=put,12=get,13=put,"
    "14=put,255=get";

namespace lcs {
constexpr std::size_t version_at = sizeof lcs_magic;
constexpr std::size_t statistics_version_at = version_at + sizeof(std::uint64_t);
constexpr std::size_t requests_at = statistics_version_at + sizeof(std::uint64_t);
constexpr std::size_t header_bytes = 8192;
constexpr std::uint64_t last_version = 8;
}  // namespace lcs

// `Decode` is false for a record that is no request.
template <typename Decode>
class BinaryReader : public Reader {
 public:
  BinaryReader(Input& input, std::size_t record_bytes, Decode decode, std::uint64_t promised)
      : input_(input),
        record_bytes_(record_bytes),
        decode_(std::move(decode)),
        promised_(promised) {}

  bool next(Request& request) override {
    for (;;) {
      if (input_.buffered().size() < record_bytes_ && !buffer_record()) return false;
      const char* const record = input_.buffered().data();
      input_.consume(record_bytes_);
      ++records_;
      request = {.numeric = true};
      if (decode_(record, request)) return true;
    }
  }

 private:
  bool buffer_record() {
    const std::size_t left = input_.peek(record_bytes_).size();
    if (left != 0 && left != record_bytes_) {
      input_.fail("the file is truncated, or in another format: it ends " + count_of(left, "byte") +
                      " into a record of " + std::to_string(record_bytes_),
                  ErrorCode::corruption);
    }
    if (left == 0 && promised_ != 0 && promised_ != records_) {
      input_.warn("the header promises " + count_of(promised_, "request") + ", and the file has " +
                  with_commas(records_));
    }
    return left != 0;
  }

  Input& input_;
  std::size_t record_bytes_;
  Decode decode_;
  std::uint64_t promised_;  // 0 if nothing says how many records there are.
  std::uint64_t records_ = 0;
};

template <typename Decode>
std::unique_ptr<Reader> read_binary(Input& input, std::size_t record_bytes, Decode decode,
                                    std::uint64_t promised = 0) {
  return std::make_unique<BinaryReader<Decode>>(input, record_bytes, std::move(decode), promised);
}

// libCacheSim takes an object's id as its whole key, and so do we.
void warn_of_shared_keys(Input& input, const BinaryLayout& layout) {
  std::unordered_map<std::uint64_t, std::uint64_t> tenants;
  for (const char* record : head_records(input, layout)) {
    const std::uint64_t key = layout.key.of(record);
    const std::uint64_t tenant = layout.tenant.of(record);
    if (tenants.try_emplace(key, tenant).first->second == tenant) continue;
    return input.warn("the namespace or tenant is no part of the key, and several of them use " +
                      std::to_string(key));
  }
}

std::string decimal_op(std::uint64_t code) { return std::to_string(code); }

std::string scsi_op(std::uint64_t code) {
  std::string name;
  if (code > 0xFF) append_hex(name, static_cast<char>(code >> 8));
  append_hex(name, static_cast<char>(code));
  return name;
}

std::unique_ptr<Reader> read_layout(Input& input, const BinaryLayout& layout,
                                    const ReadOptions& options, std::uint64_t promised = 0) {
  if (layout.tenant.bytes != 0) warn_of_shared_keys(input, layout);
  const bool is_scsi = layout.version.bytes != 0;
  auto decode = [&input, layout, name_op = is_scsi ? scsi_op : decimal_op,
                 ops = OpMap(options.op_map, is_scsi ? "*=skip" : libcachesim_ops)](
                    const char* record, Request& request) mutable {
    request.number = layout.key.of(record);
    request.value_bytes = layout.size.of(record);
    return layout.op.bytes == 0 || ops.read(input, name_op(layout.op.of(record)), request.op);
  };
  return read_binary(input, layout.bytes, std::move(decode), promised);
}

}  // namespace

std::unique_ptr<Reader> read_integers(Input& input, const ReadOptions& options) {
  const bool wide = options.format.starts_with("u64");
  const bool big_endian = options.format.ends_with("be");
  return read_binary(input, wide ? 8 : 4, [wide, big_endian](const char* at, Request& request) {
    const std::uint64_t number =
        wide ? storage::load<std::uint64_t>(at) : storage::load<std::uint32_t>(at);
    request.number = big_endian ? __builtin_bswap64(number) >> (wide ? 0 : 32) : number;
    return true;
  });
}

std::unique_ptr<Reader> read_oracle_general(Input& input, const ReadOptions& options) {
  const BinaryLayout& layout =
      options.format == "oracle-general" ? oracle_general : oracle_general_opns;
  if (!could_be_oracle(input, layout)) {
    input.warn("the times and next accesses make no sense as " + options.format +
               "; the records may have another layout");
  }
  return read_layout(input, layout, options);
}

std::unique_ptr<Reader> read_lcs(Input& input, const ReadOptions& options) {
  const std::string_view header = input.peek(lcs::header_bytes);
  const auto field = [&](std::size_t at) { return storage::load<std::uint64_t>(&header[at]); };
  if (header.size() < lcs::header_bytes || field(0) != lcs_magic ||
      field(lcs::header_bytes - sizeof lcs_magic) != lcs_magic) {
    input.fail("the file is truncated, or does not start with lcs's header of " +
                   count_of(lcs::header_bytes, "byte"),
               ErrorCode::corruption);
  }
  const std::uint64_t version = field(lcs::version_at);
  if (version == 0 || version > lcs::last_version) {
    input.fail("this is lcs version " + std::to_string(version) + ", and versions 1 to " +
               std::to_string(lcs::last_version) + " are read");
  }
  input.note("version " + std::to_string(version));
  BinaryLayout layout = version == 1 ? oracle_general : version == 2 ? lcs_2 : lcs_3;
  if (version > 3) layout.bytes += sizeof(std::uint32_t) << (version - 4);  // Features.
  const std::uint64_t promised = field(lcs::requests_at);
  input.consume(lcs::header_bytes);
  return read_layout(input, layout, options, promised);
}

std::unique_ptr<Reader> read_vscsi(Input& input, const ReadOptions& options) {
  const std::optional<BinaryLayout> layout = find_vscsi_layout(input);
  if (!layout && !input.peek(1).empty()) {
    input.fail("these are not the reads and writes of vscsi version 1 or 2");
  }
  return read_layout(input, layout.value_or(vscsi_1), options);
}

}  // namespace belga::trace
