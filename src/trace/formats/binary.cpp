// Traces of fixed-size records: bare integers, and libCacheSim's oracleGeneral.
#include "storage/bytes.hpp"
#include "trace/formats/formats.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

namespace oracle {
constexpr std::size_t time_at = 0;
constexpr std::size_t key_at = time_at + sizeof(std::uint32_t);
constexpr std::size_t size_at = key_at + sizeof(std::uint64_t);
constexpr std::size_t next_access_at = size_at + sizeof(std::uint32_t);
constexpr std::size_t record_bytes = next_access_at + sizeof(std::int64_t);
}  // namespace oracle

template <typename Decode>
class BinaryReader : public Reader {
 public:
  BinaryReader(Input& input, std::size_t record_bytes, Decode decode)
      : input_(input), record_bytes_(record_bytes), decode_(decode) {}

  bool next(Request& request) override {
    if (input_.buffered().size() < record_bytes_ && !buffer_record()) return false;
    request = {.numeric = true};
    decode_(input_.buffered().data(), request);
    input_.consume(record_bytes_);
    return true;
  }

 private:
  bool buffer_record() {
    const std::size_t left = input_.peek(record_bytes_).size();
    if (left != 0 && left != record_bytes_) {
      input_.fail("the file is truncated, or in another format: it ends " + count_of(left, "byte") +
                      " into a record of " + std::to_string(record_bytes_),
                  ErrorCode::corruption);
    }
    return left != 0;
  }

  Input& input_;
  std::size_t record_bytes_;
  Decode decode_;
};

template <typename Decode>
std::unique_ptr<Reader> read_binary(Input& input, std::size_t record_bytes, Decode decode) {
  return std::make_unique<BinaryReader<Decode>>(input, record_bytes, decode);
}

}  // namespace

std::unique_ptr<Reader> read_integers(Input& input, const ReadOptions& options) {
  const bool wide = options.format.starts_with("u64");
  const bool big_endian = options.format.ends_with("be");
  return read_binary(input, wide ? 8 : 4, [wide, big_endian](const char* at, Request& request) {
    const std::uint64_t number =
        wide ? storage::load<std::uint64_t>(at) : storage::load<std::uint32_t>(at);
    request.number = big_endian ? __builtin_bswap64(number) >> (wide ? 0 : 32) : number;
  });
}

std::unique_ptr<Reader> read_oracle_general(Input& input, const ReadOptions& options) {
  const bool sizes = options.sizes;
  return read_binary(input, oracle::record_bytes, [sizes](const char* at, Request& request) {
    request.number = storage::load<std::uint64_t>(at + oracle::key_at);
    if (sizes) request.value_bytes = storage::load<std::uint32_t>(at + oracle::size_at);
  });
}

// Each record gives the place, counted from 1, of its key's next request. Bare integers do not
// point at each other like that by chance.
bool looks_like_oracle_general(Input& input) {
  const std::string_view head = input.peek(4096 * oracle::record_bytes);
  const auto records = static_cast<std::int64_t>(head.size() / oracle::record_bytes);
  const auto field = [&](std::int64_t place, std::size_t at) {
    return storage::load<std::int64_t>(head.data() + (place - 1) * oracle::record_bytes + at);
  };
  int proofs = 0;
  for (std::int64_t place = 1; place <= records; ++place) {
    const std::int64_t next = field(place, oracle::next_access_at);
    if (next == -1 || next > records) continue;
    if (next <= place || field(next, oracle::key_at) != field(place, oracle::key_at)) return false;
    ++proofs;
  }
  return proofs >= 3;
}

}  // namespace belga::trace
