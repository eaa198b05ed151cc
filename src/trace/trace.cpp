#include <mutex>

#include "trace/access.hpp"
#include "trace/summary.hpp"

namespace belga::trace {
namespace {

class GivenRequests final : public Reader {
 public:
  GivenRequests(const Input& input, const std::function<std::optional<Request>()>& next)
      : input_(input), next_(next) {}

  bool next(Request& request) override {
    const std::optional<Request> given = next_();
    if (!given) return false;
    if (given->op > Op::load) input_.fail("a request has no known operation");
    if (given->op == Op::load && has_requests_) input_.fail("a load comes after a request");
    has_requests_ = given->op != Op::load;
    request = *given;
    return true;
  }

 private:
  const Input& input_;
  const std::function<std::optional<Request>()>& next_;
  bool has_requests_ = false;
};

}  // namespace

struct Trace::State {
  State(const Workload& workload, const TraceOptions& options) : recording(workload, options) {}
  template <typename How>
  State(Input& input, How& how, const TraceOptions& options)
      : recording(input, how, options), notes(input.notes()), warnings(input.warnings()) {}

  Recording recording;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  mutable std::mutex ranks_mutex;
  mutable std::optional<Ranks> ranks;
};

Trace Trace::read(const std::filesystem::path& path, const ReadOptions& how,
                  const TraceOptions& options) {
  Input input = Input::open(path);
  return Trace(std::make_shared<State>(input, how, options));
}

Trace Trace::of(const Workload& workload, const TraceOptions& options) {
  return Trace(std::make_shared<State>(workload, options));
}

Trace Trace::of_requests(const std::function<std::optional<Request>()>& next,
                         const TraceOptions& options) {
  Input input = Input::of_bytes("", "the requests");
  Reading given(input, std::make_unique<GivenRequests>(input, next), {.sizes = true});
  return Trace(std::make_shared<State>(input, given, options));
}

Trace Trace::of_gets(std::span<const std::uint64_t> keys, const TraceOptions& options) {
  auto at = keys.begin();
  const auto next = [&]() -> std::optional<Request> {
    if (at == keys.end()) return std::nullopt;
    return Request{.numeric = true, .number = *at++};
  };
  return of_requests(next, options);
}

std::uint64_t Trace::requests() const { return state_->recording.requests(); }
std::uint64_t Trace::count(Op op) const { return state_->recording.count(op); }
void Trace::play(const Visit& visit) const { state_->recording.play(visit); }
void Trace::play_load(const Visit& visit) const { state_->recording.play_load(visit); }
const std::vector<std::string>& Trace::notes() const { return state_->notes; }
const std::vector<std::string>& Trace::warnings() const { return state_->warnings; }

Figures Trace::describe(const ProgressHook& progress) const {
  const Summary summary = summarise(state_->recording, progress);
  return {{"requests", requests()},
          {"keys", summary.keys},
          {"key_type", state_->recording.numeric() ? "u64" : "text"},
          {"gets", count(Op::get)},
          {"puts", count(Op::put)},
          {"dels", count(Op::del)},
          {"scans", count(Op::scan)},
          {"loaded_records", count(Op::load)},
          {"keys_used_once", summary.keys_used_once},
          {"top_1_percent_share", summary.top_1_percent_share},
          {"top_10_percent_share", summary.top_10_percent_share},
          {"zipf_exponent", summary.zipf_exponent},
          {"sequential_share", summary.sequential_share},
          {"repeat_share", summary.repeat_share}};
}

const Recording& Access::recording(const Trace& trace) { return trace.state_->recording; }

const Ranks& Access::ranks(const Trace& trace, const ProgressHook& progress) {
  const Trace::State& state = *trace.state_;
  const std::lock_guard lock(state.ranks_mutex);
  if (!state.ranks) state.ranks.emplace(state.recording, progress);
  return *state.ranks;
}

}  // namespace belga::trace
