#include "belga/advice.hpp"
#include "belga/records.hpp"
#include "release_0_1/old_call.hpp"

namespace belga::release_0_1 {

inline ReplayOptions from_0_1(const ReplayOptions& o) {
  return {o.trees,
          o.indexes,
          o.B,
          o.page_bytes,
          o.frames,
          o.memory_bytes,
          o.memory_share,
          o.device,
          o.scratch_directory,
          o.warmup,
          o.paging,
          o.seed,
          o.static_levels,
          o.switch_probability,
          o.fanout,
          o.value_bytes,
          o.sync,
          o.db,
          o.progress,
          o.warn,
          o.on_request,
          o.on_result};
}

inline AdviceOptions from_0_1(const AdviceOptions& o) {
  return {o.page_bytes, o.value_bytes, o.warmup, o.scratch_directory,
          o.threads,    o.progress,    o.warn};
}

BELGA_OLD_CALL("_ZN5belga8validateERKNS_13ReplayOptionsE", old_validate_replay,
               const ReplayOptions& options) {
  validate(from_0_1(options));
}

BELGA_OLD_CALL("_ZN5belga6replayERKNS_5trace5TraceERKNS_13ReplayOptionsE", old_replay,
               const trace::Trace& trace, const ReplayOptions& options) {
  return replay(trace, from_0_1(options));
}

BELGA_OLD_CALL("_ZN5belga8validateERKNS_13AdviceOptionsE", old_validate_advice,
               const AdviceOptions& options) {
  validate(from_0_1(options));
}

BELGA_OLD_CALL("_ZN5belga6adviseERKNS_5trace5TraceERKNS_13AdviceOptionsE", old_advise,
               const trace::Trace& trace, const AdviceOptions& options) {
  return advise(trace, from_0_1(options));
}

BELGA_OLD_CALL(
    "_ZN5belga4dumpERKNSt10filesystem7__cxx114pathERKNS_7OptionsERKNS_11DumpOptionsE"
    "RKSt8functionIFvSt17basic_string_viewIcSt11char_traitsIcEEEE",
    old_dump, const std::filesystem::path& store, const Options& options, const DumpOptions& what,
    const std::function<void(std::string_view)>& write) {
  return dump(store, from_0_1(options), what, write);
}

}  // namespace belga::release_0_1
