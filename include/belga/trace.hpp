// Traces: read from a file in any format of docs/traces.md, generated, or given as requests.
//
//   auto trace = belga::trace::Trace::read("disk.csv.zst");
//   auto zipf = belga::trace::Trace::of({.kind = "zipf", .keys = 1000, .requests = 9000});
//
// belga/replay.hpp and belga/bounds.hpp take them. Every failure is a belga::Error.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "belga/error.hpp"
#include "belga/figures.hpp"
#include "belga/read_options.hpp"

namespace belga::trace {

enum class Op : std::uint8_t {
  get,
  put,
  del,
  scan,
  load,  // Not a request: a record that exists before the first one, as in a YCSB workload.
};

// The views last until whatever made the request makes the next one.
struct Request {
  Op op = Op::get;
  bool numeric = false;  // Whether the key is `number` or `text`.
  std::uint64_t number = 0;
  std::string_view text = {};
  std::optional<std::string_view> value = {};
  std::optional<std::uint64_t> value_bytes = {};  // A size that the trace gives for the value.
  std::uint64_t scan_length = 0;
};

using Visit = std::function<void(std::span<const Request>)>;  // Is given requests in batches.

// Requests for the keys 1..keys, drawn from a seed.
struct Workload {
  std::string kind = "uniform";
  std::uint64_t keys = 0;
  std::uint64_t requests = 0;
  std::uint64_t seed = 1;
  double put_share = 0;         // The keys are the same whatever the share.
  double theta = 0.99;          // zipf, zipf-dense.
  std::uint64_t hot_keys = 0;   // hotset, shifting: 0 is N/40. working-set: 0 is sqrt(N).
  double hot_share = 0.95;      // hotset, shifting. The other requests are uniform.
  std::uint64_t phases = 4;     // shifting.
  std::uint64_t repeats = 100;  // repeat: requests per key. working-set: requests per new key.
  std::uint64_t step = 8;       // finger: the longest step.
};

struct WorkloadKind {
  std::string name;
  std::string summary;
};

BELGA_API std::vector<WorkloadKind> workload_kinds();
BELGA_API void generate(const Workload& workload, const Visit& visit);  // It keeps no request.
BELGA_API std::vector<std::string> trace_formats();

enum class KeyType { automatic, u64, text };

struct TraceOptions {
  KeyType key_type = KeyType::automatic;
  std::optional<std::uint64_t> keys = {};        // The keys are 1..keys, and so numbers.
  std::filesystem::path scratch_directory = {};  // Empty is $TMPDIR.
  ProgressHook progress = {};
};

// A trace that has been read once, and can be played any number of times, also by several threads.
// Its requests wait in a scratch file. Copies are cheap, and share them.
class BELGA_API Trace {
 public:
  // "-" is standard input.
  static Trace read(const std::filesystem::path& path, const ReadOptions& how = {},
                    const TraceOptions& options = {});
  static Trace of(const Workload& workload, const TraceOptions& options = {});
  // All that `next` yields, until it yields nothing. Any loads come first.
  static Trace of_requests(const std::function<std::optional<Request>()>& next,
                           const TraceOptions& options = {});
  static Trace of_gets(std::span<const std::uint64_t> keys, const TraceOptions& options = {});

  // It has no moves, which would leave one empty.
  Trace(const Trace&) = default;
  Trace& operator=(const Trace&) = default;

  std::uint64_t requests() const;
  std::uint64_t count(Op op) const;
  void play(const Visit& visit) const;       // Either all keys are numeric or none is.
  void play_load(const Visit& visit) const;  // The records that exist before the first request.

  // Gives `write` the trace in the native format, in pieces, with any misses, batches and ranges.
  // Its load comes first, as puts, or is left out. `warn` hears of value sizes that are left out.
  void convert(const std::function<void(std::string_view)>& write, bool with_load = false,
               const WarningHook& warn = {}) const;

  Figures describe(const ProgressHook& progress = {}) const;  // As `belga trace info` does.
  const std::vector<std::string>& notes() const;              // What was detected, in phrases.
  const std::vector<std::string>& warnings() const;           // What may have been misread.

 private:
  friend struct Access;
  struct State;
  explicit Trace(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

// Writes the native format: lines that read back as the same requests, whatever their bytes.
class BELGA_API NativeWriter {
 public:
  void append(std::string& out, const Request& request);

 private:
  bool escaping_ = false;
};

}  // namespace belga::trace
