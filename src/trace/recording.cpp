#include "trace/recording.hpp"

#include <charconv>

#include "trace/limits.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::size_t most_batch_requests = 1024;
constexpr std::size_t most_batch_bytes = 64 << 10;

// A spooled request is a byte with its operation and these flags, then the fields that it has.
constexpr unsigned op_bits = 7;
constexpr unsigned has_number = 8;
constexpr unsigned has_value = 16;
constexpr unsigned has_value_bytes = 32;

void encode_request(std::string& out, const Request& request) {
  out += static_cast<char>(static_cast<unsigned>(request.op) | (request.numeric ? has_number : 0) |
                           (request.value ? has_value : 0) |
                           (request.value_bytes ? has_value_bytes : 0));
  if (request.numeric) {
    append_varint(out, request.number);
  } else {
    append_sized(out, request.text);
  }
  if (request.value) append_sized(out, *request.value);
  if (request.value_bytes) append_varint(out, *request.value_bytes);
  if (request.op == Op::scan) append_varint(out, request.scan_length);
}

void decode_request(const char*& at, Request& request) {
  const auto flags = static_cast<unsigned char>(*at++);
  request.op = static_cast<Op>(flags & op_bits);
  request.numeric = (flags & has_number) != 0;
  request.number = request.numeric ? take_varint(at) : 0;
  request.text = request.numeric ? std::string_view() : take_sized(at);
  request.value.reset();
  request.value_bytes.reset();
  if ((flags & has_value) != 0) request.value = take_sized(at);
  if ((flags & has_value_bytes) != 0) request.value_bytes = take_varint(at);
  request.scan_length = request.op == Op::scan ? take_varint(at) : 0;
}

using Digits = std::array<char, 20>;

// The key type is known only at the end of the trace, so a spooled key may have the other one.
void switch_key_type(Request& request, Digits& digits) {
  if (request.numeric) {
    request.text = {digits.data(), std::to_chars(digits.begin(), digits.end(), request.number).ptr};
  } else {
    request.number = parse_unsigned(trim(request.text)).value();
    request.text = {};
  }
  request.numeric = !request.numeric;
}

KeyType key_type_for(const TraceOptions& options) {
  if (!options.keys) return options.key_type;
  if (options.key_type == KeyType::text) {
    throw Error(ErrorCode::invalid_argument,
                "--keys makes the keys the numbers 1..N, so it cannot go with --key-type text");
  }
  if (*options.keys > max_distinct_keys) {
    throw Error(ErrorCode::limit_exceeded,
                "--keys is over the limit of " + count_of(max_distinct_keys, "key"));
  }
  return KeyType::u64;
}

}  // namespace

Recording::Recording(Input& input, const ReadOptions& how, const TraceOptions& options)
    : Recording(input, *open_reader(input, how), options) {}

Recording::Recording(Input& input, Reading& reading, const TraceOptions& options)
    : spool_(options.scratch_directory), declared_keys_(options.keys) {
  KeySurvey survey(key_type_for(options), input);
  const auto see = [&](Request& request) { survey.see(request); };
  for (Request request; reading.next(request, see);) {
    record(request);
    if (batch_requests_ == 0 && options.progress) options.progress("reading", requests(), 0);
  }
  end_batch();
  if (requests() == 0) requests_start_ = spool_.size();
  numeric_ = survey.decide_numeric();
  if (!numeric_) longest_key_bytes_ = survey.longest_text();
  input.set_line(0);
}

Recording::Recording(const Workload& workload, const TraceOptions& options)
    : spool_(options.scratch_directory), declared_keys_(options.keys.value_or(workload.keys)) {
  generate(workload, [&](std::span<const Request> batch) {
    for (const Request& request : batch) record(request);
    if (options.progress) options.progress("generating", requests(), workload.requests);
  });
  end_batch();
}

std::uint64_t Recording::requests() const {
  return count(Op::get) + count(Op::put) + count(Op::del) + count(Op::scan);
}

void Recording::record(const Request& request) {
  if (request.op != Op::load && count(Op::load) != 0 && requests() == 0) {
    end_batch();
    requests_start_ = spool_.size();
  }
  ++counts_[static_cast<std::size_t>(request.op)];
  if (request.value_bytes) largest_value_size_ = std::max(largest_value_size_, request.value_bytes);
  encode_request(batch_, request);
  if (++batch_requests_ == most_batch_requests || batch_.size() >= most_batch_bytes) end_batch();
}

void Recording::end_batch() {
  if (batch_requests_ != 0) spool_.append_block(batch_);
  batch_.clear();
  batch_requests_ = 0;
}

void Recording::play_from(std::uint64_t offset, std::uint64_t end, const Visit& visit) const {
  std::string bytes;
  std::vector<Request> batch(most_batch_requests);
  std::vector<Digits> digits(most_batch_requests);
  while (offset < end) {
    spool_.read_block(offset, bytes);
    std::size_t size = 0;
    for (const char* at = bytes.data(); at != bytes.data() + bytes.size(); ++size) {
      decode_request(at, batch[size]);
      if (batch[size].numeric != numeric_) switch_key_type(batch[size], digits[size]);
    }
    visit(std::span(batch).first(size));
  }
}

}  // namespace belga::trace
