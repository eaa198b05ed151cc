#include "trace/recording.hpp"

#include <charconv>

#include "trace/limits.hpp"
#include "trace/store_keys.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr std::size_t most_run_requests = 1024;
constexpr std::size_t most_run_bytes = 64 << 10;

// A spooled request is a byte with its operation and these flags, then the fields that it has.
constexpr unsigned op_bits = 7;
constexpr unsigned has_number = 8;
constexpr unsigned has_value = 16;
constexpr unsigned has_value_bytes = 32;
constexpr unsigned has_details = 64;

// Details are a byte with a bit for each of their words and these two, then any end.
constexpr unsigned joins_next_bit = 1U << detail_words.size();
constexpr unsigned has_end_bit = 2 * joins_next_bit;

unsigned detail_bits(const Details& details) {
  unsigned bits = (details.joins_next ? joins_next_bit : 0) | (details.end ? has_end_bit : 0);
  for (std::size_t at = 0; at < detail_words.size(); ++at)
    bits |= details.*detail_words[at].flag ? 1U << at : 0;
  return bits;
}

void decode_details(const char*& at, Details& details) {
  const auto bits = static_cast<unsigned char>(*at++);
  for (std::size_t word = 0; word < detail_words.size(); ++word)
    details.*detail_words[word].flag = (bits >> word & 1) != 0;
  details.joins_next = (bits & joins_next_bit) != 0;
  if ((bits & has_end_bit) != 0) details.end = take_sized(at);
}

void encode_request(std::string& out, const Request& request, const Details& details) {
  const unsigned bits = detail_bits(details);
  out += static_cast<char>(static_cast<unsigned>(request.op) | (request.numeric ? has_number : 0) |
                           (request.value ? has_value : 0) |
                           (request.value_bytes ? has_value_bytes : 0) |
                           (bits != 0 ? has_details : 0));
  if (request.numeric) {
    append_varint(out, request.number);
  } else {
    append_sized(out, request.text);
  }
  if (request.value) append_sized(out, *request.value);
  if (request.value_bytes) append_varint(out, *request.value_bytes);
  if (request.op == Op::scan) append_varint(out, request.scan_length);
  if (bits != 0) out += static_cast<char>(bits);
  if (details.end) append_sized(out, *details.end);
}

void decode_request(const char*& at, Request& request, Details& details) {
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
  details = {};
  if ((flags & has_details) != 0) decode_details(at, details);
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
  const auto see = [&](Request& request) {
    if (!reading.reader().has_store_keys() || key_type_for(options) == KeyType::u64)
      return survey.see(request);
    has_store_keys_ = true;
    longest_key_bytes_ = std::max(longest_key_bytes_, split_store_key(request.text).key.size());
  };
  for (Request request; reading.next(request, see);) {
    record(request, reading.reader().details());
    if (run_requests_ == 0 && options.progress) options.progress("reading", requests(), 0);
  }
  end_run();
  if (requests() == 0) requests_start_ = spool_.size();
  asks_for_sizes_ = reading.asks_for_sizes();
  numeric_ = !has_store_keys_ && survey.decide_numeric();
  if (!numeric_ && !has_store_keys_) longest_key_bytes_ = survey.longest_text();
  input.set_line(0);
}

Recording::Recording(const Workload& workload, const TraceOptions& options)
    : spool_(options.scratch_directory), declared_keys_(options.keys.value_or(workload.keys)) {
  generate(workload, [&](std::span<const Request> batch) {
    for (const Request& request : batch) record(request);
    if (options.progress) options.progress("generating", requests(), workload.requests);
  });
  end_run();
}

std::uint64_t Recording::requests() const {
  return count(Op::get) + count(Op::put) + count(Op::del) + count(Op::scan);
}

void Recording::record(const Request& request, const Details& details) {
  if (request.op != Op::load && count(Op::load) != 0 && requests() == 0) {
    end_run();
    requests_start_ = spool_.size();
  }
  ++counts_[static_cast<std::size_t>(request.op)];
  if (request.value) {
    values_.add(request.value->size());
  } else if (request.value_bytes && (request.op == Op::put || *request.value_bytes != 0)) {
    sizes_.add(*request.value_bytes);  // Caches log a miss as a get of no bytes.
  }
  seeks_ += details.is_seek ? 1 : 0;
  encode_request(run_, request, details);
  if (++run_requests_ == most_run_requests || run_.size() >= most_run_bytes) end_run();
}

void Recording::end_run() {
  if (run_requests_ != 0) spool_.append_block(run_);
  run_.clear();
  run_requests_ = 0;
}

void Recording::play_from(std::uint64_t offset, std::uint64_t end, Playback how,
                          const DetailedVisit& visit) const {
  const bool is_numeric = numeric_ && !how.has_text_keys;
  std::string bytes;
  std::vector<Request> run(most_run_requests);
  std::vector<Details> details(most_run_requests);
  std::vector<Digits> digits(most_run_requests);
  while (offset < end) {
    spool_.read_block(offset, bytes);
    std::size_t size = 0;
    for (const char* at = bytes.data(); at != bytes.data() + bytes.size(); ++size) {
      decode_request(at, run[size], details[size]);
      if (!how.has_sizes) run[size].value_bytes.reset();
      if (run[size].numeric != is_numeric) switch_key_type(run[size], digits[size]);
    }
    visit(std::span(run).first(size), std::span(details).first(size));
  }
}

}  // namespace belga::trace
