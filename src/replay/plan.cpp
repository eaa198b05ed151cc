#include "replay/plan.hpp"

#include <algorithm>
#include <cmath>

#include "replay/words.hpp"
#include "trace/access.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"
#include "trees/offline.hpp"

namespace belga::replayer {
namespace {

// The largest B that fits every tree of the run that has one.
std::size_t common_B(const std::vector<std::string>& trees, std::size_t page_bytes) {
  std::size_t B = lab::max_B;
  for (const std::string& name : trees) {
    const std::size_t largest = lab::largest_B(name, page_bytes);
    if (!lab::tree_info(name).binary) B = std::min(B, largest);
  }
  return B;
}

// A share is raised to the least memory that works, since it is given without knowing the data.
std::optional<std::uint64_t> memory_for(const ReplayOptions& given, std::uint64_t data_bytes,
                                        std::uint64_t least_bytes) {
  if (!given.memory_share) return given.memory_bytes;
  const double bytes = std::min(*given.memory_share * data_bytes, 0x1p53);
  return std::max<std::uint64_t>(std::llround(bytes), least_bytes);
}

std::vector<TreeSetup> plan_trees(const std::vector<std::string>& trees, const ReplayOptions& given,
                                  const DataSize& data) {
  constexpr std::size_t least_frames = 3;
  const bool each_its_own_B = given.B == largest_fitting_B;
  if (each_its_own_B && !given.page_bytes) {
    refuse("a B of max needs a page size, such as --page-size 512");
  }
  lab::Options options{
      .device = given.device, .scratch_directory = given.scratch_directory, .seed = given.seed};
  if (given.page_bytes) options.B = common_B(trees, *given.page_bytes);
  if (!each_its_own_B) options.B = given.B.value_or(options.B);
  for (const std::string& name : trees) {
    options.page_bytes = std::max(options.page_bytes, lab::page_bytes_for(name, options.B));
  }
  options.page_bytes = given.page_bytes.value_or(options.page_bytes);
  const auto memory = memory_for(given, data.for_trees, least_frames * options.page_bytes);
  options.frames = memory ? *memory / options.page_bytes : given.frames.value_or(options.frames);
  apply_tuning({given.static_levels, given.switch_probability, given.fanout}, options);
  std::vector<TreeSetup> setups;
  for (const std::string& name : trees) {
    if (each_its_own_B) options.B = lab::largest_B(name, options.page_bytes);
    lab::validate(name, options);
    setups.push_back({name, options});
  }
  return setups;
}

void check_value_size(std::uint64_t bytes) {
  if (bytes <= max_value_bytes) return;
  throw Error(ErrorCode::limit_exceeded, "a value of " + trace::count_of(bytes, "byte") +
                                             " is over the limit of " +
                                             trace::with_commas(max_value_bytes));
}

IndexSetup plan_index(const std::string& name, const ReplayOptions& given, const DataModel& model,
                      const DataSize& data) {
  constexpr std::size_t least_pages = 16;
  const auto known = std::find(index_names.begin(), index_names.end(), name);
  if (known == index_names.end()) {
    refuse("unknown index " + trace::excerpt(name) + "; the indexes are " +
           trace::join(index_names));
  }
  IndexSetup setup{.device = given.device,
                   .scratch_directory = given.scratch_directory,
                   .db = given.db,
                   .data = model};
  check_value_size(given.value_bytes);
  Options& options = setup.options;
  options.index = static_cast<Index>(known - index_names.begin());
  options.sync = given.sync;
  if (model.origin) options.page_bytes = model.origin->db().options().page_bytes;
  options.page_bytes = given.page_bytes.value_or(options.page_bytes);
  options.memory_bytes = memory_for(given, data.for_indexes, least_pages * options.page_bytes)
                             .value_or(options.memory_bytes);
  if (given.frames &&
      __builtin_mul_overflow(*given.frames, options.page_bytes, &options.memory_bytes)) {
    refuse("--frames is more than any memory holds");
  }
  validate(options);
  return setup;
}

void check_replay_files(const ReplayOptions& given) {
  std::error_code ignored;
  const std::filesystem::path& scratch = given.scratch_directory;
  if (!scratch.empty() && !std::filesystem::is_directory(scratch, ignored)) {
    refuse("--scratch: " + scratch.string() + " is not a directory");
  }
  if (given.db.empty()) return;
  if (given.indexes.size() != 1 && (given.from.empty() || !given.indexes.empty()))
    refuse("--db keeps the store of one index; name one with --index");
  if (given.device == lab::Device::memory) refuse("--db needs --device direct or buffered");
  if (std::filesystem::exists(given.db, ignored)) {
    refuse(given.db.string() +
           " exists; --db makes a new store, so remove it or choose another name");
  }
}

}  // namespace

ReplayPlan plan_replay(const ReplayOptions& given, const DataModel& model, const DataSize& data) {
  if (given.frames.has_value() + given.memory_bytes.has_value() + given.memory_share.has_value() >
      1) {
    refuse("give --frames or --memory, not both");
  }
  if (!(given.memory_share.value_or(1) > 0)) refuse("--memory must be more than 0% of the data");
  if (!(given.warmup >= 0 && given.warmup < 1)) {
    refuse("--warmup is a share of the requests, at least 0 and below 1, such as 0.5");
  }
  if (given.paging == Paging::opt && !given.indexes.empty()) {
    refuse("--policy opt is for trees; the pages that an index asks for depend on its pool");
  }
  if (given.bounds && given.trees.empty() && (!given.indexes.empty() || !given.from.empty()))
    refuse("--bounds is for trees; an index has no cost in the model");
  check_replay_files(given);
  ReplayPlan plan;
  if (!given.from.empty()) {
    if (!given.trees.empty()) refuse("--from is for indexes, since trees hold no records");
    if (given.indexes.empty()) {
      const Index own = model.origin ? model.origin->db().options().index : Options{}.index;
      return {{}, {plan_index(index_names[static_cast<std::size_t>(own)], given, model, data)}};
    }
  }
  if (!given.trees.empty()) {
    plan.trees = plan_trees(given.trees, given, data);
  } else if (given.indexes.empty()) {
    plan.trees = plan_trees({"belga", "classic"}, given, data);
  }
  for (const std::string& name : given.indexes)
    plan.indexes.push_back(plan_index(name, given, model, data));
  return plan;
}

void check_plan(const ReplayPlan& plan, const trace::Trace& whole, const ProgressHook& progress) {
  // With an origin, the trace's keys need not be held.
  if (plan.indexes.empty() || !plan.indexes[0].data.origin) trace::Access::ranks(whole, progress);
  for (auto [name, options] : plan.trees) {
    options.keys = trace::Access::ranks(whole).keys();
    lab::validate(name, options);
    if (lab::tree_info(name).offline) trees::require_future_fits(name, whole.requests());
  }
  if (plan.indexes.empty()) return;
  const trace::Recording& trace = trace::Access::recording(whole);
  if (plan.indexes[0].data.playback.has_sizes) check_value_size(trace.sizes().largest);
  if (trace.longest_key_bytes() > max_key_bytes) {
    throw Error(ErrorCode::limit_exceeded,
                "the trace has a key of " + trace::count_of(trace.longest_key_bytes(), "byte") +
                    ", over an index's limit of " + trace::with_commas(max_key_bytes));
  }
}

}  // namespace belga::replayer
