#include "trace/access.hpp"
#include "trace/formats/native.hpp"

namespace belga::trace {
namespace {

// A batch's lines wait until their number is known.
class NativeLines {
 public:
  explicit NativeLines(const std::function<void(std::string_view)>& write) : write_(write) {}

  void add_directive(std::string_view directive) { (lines_ += directive) += '\n'; }

  void add(Request request, const Details& details) {
    if (request.op == Op::load) request.op = Op::put;
    const bool is_batched = details.joins_next || batch_size_ != 0;
    append_native(is_batched ? batch_ : lines_, request, details, is_escaping_);
    if (is_batched) ++batch_size_;
    if (!details.joins_next) end_batch();
  }

  void flush() {
    write_(lines_);
    lines_.clear();
  }

  void end_batch() {
    if (batch_size_ == 0) return;
    (lines_ += "batch\t" + std::to_string(batch_size_) + "\n") += batch_;
    batch_.clear();
    batch_size_ = 0;
  }

 private:
  const std::function<void(std::string_view)>& write_;
  std::string lines_;
  std::string batch_;
  std::uint64_t batch_size_ = 0;
  bool is_escaping_ = false;
};

}  // namespace

void Trace::convert(const std::function<void(std::string_view)>& write, bool with_load,
                    const WarningHook& warn) const {
  const Recording& recording = Access::recording(*this);
  const Playback how = recording.as_asked();
  if (warn && !how.has_sizes && recording.sizes().count != 0)
    warn("the trace's value sizes are left out; --trace-sizes keeps them");
  NativeLines lines(write);
  if (recording.has_store_keys()) lines.add_directive(store_keys_directive);
  const DetailedVisit add = [&](std::span<const Request> run, std::span<const Details> details) {
    for (std::size_t at = 0; at < run.size(); ++at) lines.add(run[at], details[at]);
    lines.flush();
  };
  if (with_load) recording.play_load(how, add);
  recording.play(how, add);
  lines.end_batch();
  lines.flush();
}

}  // namespace belga::trace
