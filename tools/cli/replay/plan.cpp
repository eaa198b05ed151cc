#include "cli/replay/plan.hpp"

#include <algorithm>

#include "cli/index_names.hpp"
#include "cli/store_target.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"
#include "trees/offline.hpp"

namespace belga::cli {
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

std::vector<TreeSetup> plan_trees(const std::vector<std::string>& trees,
                                  const ReplayArguments& given) {
  const bool each_its_own_B = given.B == largest_fitting_B;
  if (each_its_own_B && !given.page_bytes) {
    refuse("a B of max needs a page size, such as --page-size 512");
  }
  lab::Options options{.keys = given.source.options.keys.value_or(0),
                       .device = given.device,
                       .scratch_directory = given.source.options.scratch_directory,
                       .seed = given.source.how.seed};
  if (given.page_bytes) options.B = common_B(trees, *given.page_bytes);
  if (!each_its_own_B) options.B = given.B.value_or(options.B);
  for (const std::string& name : trees) {
    options.page_bytes = std::max(options.page_bytes, lab::page_bytes_for(name, options.B));
  }
  options.page_bytes = given.page_bytes.value_or(options.page_bytes);
  options.frames = given.memory_bytes ? *given.memory_bytes / options.page_bytes
                                      : given.frames.value_or(options.frames);
  apply_tuning(given.tuning, options);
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

IndexSetup plan_index(const std::string& name, const ReplayArguments& given) {
  const auto known = std::find(index_names.begin(), index_names.end(), name);
  if (known == index_names.end()) {
    refuse("unknown index " + trace::excerpt(name) + "; the indexes are " +
           trace::join(index_names));
  }
  IndexSetup setup{.device = given.device,
                   .scratch_directory = given.source.options.scratch_directory,
                   .db = given.db};
  setup.value_bytes = given.value_bytes.value_or(setup.value_bytes);
  check_value_size(setup.value_bytes);
  Options& options = setup.options;
  options.index = static_cast<Index>(known - index_names.begin());
  options.sync = given.sync;
  options.page_bytes = given.page_bytes.value_or(options.page_bytes);
  options.memory_bytes = given.memory_bytes.value_or(options.memory_bytes);
  if (given.frames &&
      __builtin_mul_overflow(*given.frames, options.page_bytes, &options.memory_bytes)) {
    refuse("--frames is more than any memory holds");
  }
  check_store_options(options);
  return setup;
}

void check_replay_files(const ReplayArguments& given) {
  std::error_code ignored;
  const std::filesystem::path& scratch = given.source.options.scratch_directory;
  if (!scratch.empty() && !std::filesystem::is_directory(scratch, ignored)) {
    refuse("--scratch: " + scratch.string() + " is not a directory");
  }
  if (std::filesystem::equivalent(given.per_request, given.source.path, ignored)) {
    refuse("--per-request would overwrite the trace");
  }
  if (given.db.empty()) return;
  if (given.indexes.size() != 1) refuse("--db keeps the store of one index; name one with --index");
  if (given.device == lab::Device::memory) refuse("--db needs --device direct or buffered");
  if (given.db == given.per_request) refuse("--db and --per-request name the same file");
  if (std::filesystem::exists(given.db, ignored)) {
    refuse(given.db.string() +
           " exists; --db makes a new store, so remove it or choose another name");
  }
}

}  // namespace

std::uint64_t parse_B(const std::string& text) {
  if (text == "max") return largest_fitting_B;
  if (!trace::parse_amount(text)) refuse(trace::excerpt(text) + " is not a whole number, or max");
  return parse_count(text);
}

ReplayPlan plan_replay(const ReplayArguments& arguments) {
  if (arguments.frames && arguments.memory_bytes) refuse("give --frames or --memory, not both");
  if (arguments.warmup < 0 || arguments.warmup >= 1) {
    refuse("--warmup is a share of the requests, at least 0 and below 1, such as 0.5");
  }
  if (arguments.policy == Policy::opt && !arguments.indexes.empty()) {
    refuse("--policy opt is for trees; the pages that an index asks for depend on its pool");
  }
  check_replay_files(arguments);
  ReplayPlan plan;
  if (!arguments.trees.empty()) {
    plan.trees = plan_trees(arguments.trees, arguments);
  } else if (arguments.indexes.empty()) {
    plan.trees = plan_trees({"belga", "classic"}, arguments);
  }
  for (const std::string& name : arguments.indexes)
    plan.indexes.push_back(plan_index(name, arguments));
  return plan;
}

void check_plan(const ReplayPlan& plan, const trace::Ranks& ranks) {
  for (auto [name, options] : plan.trees) {
    options.keys = ranks.keys();
    lab::validate(name, options);
    if (lab::tree_info(name).offline) trees::require_future_fits(name, ranks.trace().requests());
  }
  if (plan.indexes.empty()) return;
  const trace::Trace& trace = ranks.trace();
  check_value_size(trace.largest_value_size().value_or(0));
  if (trace.longest_key_bytes() > max_key_bytes) {
    throw Error(ErrorCode::limit_exceeded,
                "the trace has a key of " + trace::count_of(trace.longest_key_bytes(), "byte") +
                    ", over an index's limit of " + trace::with_commas(max_key_bytes));
  }
}

}  // namespace belga::cli
