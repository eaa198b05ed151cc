#include <algorithm>
#include <utility>

#include "belga/lab.hpp"
#include "lab/access.hpp"
#include "lab/device.hpp"
#include "lab/registry.hpp"
#include "storage/scratch_disk.hpp"
#include "trees/offline.hpp"

namespace belga::lab {
namespace {

constexpr unsigned pages_between_calls = 64;

Options resolved(std::string_view name, Options options) {
  validate(name, options);
  if (tree_kind(name).binary) options.B = 2;
  if (options.page_bytes == 0) options.page_bytes = page_bytes_for(name, options.B);
  options.future = {};
  options.while_building = {};
  const trees::Tuning used = tree_kind(name).tunable
                                 ? trees::settle_tuning(options.keys, options.B, tuning_of(options))
                                 : trees::Tuning{};
  options.static_levels = used.static_levels;
  options.fanout = used.fanout;
  return options;
}

}  // namespace

struct Tree::State {
  State(std::string_view name, const Options& given)
      : options(resolved(name, given)),
        disk(options.page_bytes, options.frames,
             open_device(options.device, options.scratch_directory)) {
    const auto& kind = tree_kind(name);
    if (kind.offline) {
      trees::require_future_fits(std::string(name), given.future.size());
      future.reserve(given.future.size());
      for (const Key key : given.future) future.push_back(narrow(key));
    }
    if (given.while_building) {
      disk.pages().watch_allocations([&given, pages = 0U]() mutable {
        if (++pages % pages_between_calls == 0) given.while_building();
      });
    }
    tree = kind.make(
        {disk.pages(), narrow(options.keys), options.B, options.seed, future, tuning_of(options)});
    disk.pages().watch_allocations({});
    disk.pool().clear();
    built = totals();
    note_device();
  }

  // Any transfer may find that the disk refuses direct I/O.
  void note_device() {
    if (options.device == Device::direct && !disk.direct()) options.device = Device::buffered;
  }

  // All keys past the last are the same miss.
  model::Key narrow(Key key) const { return std::min(key, options.keys + 1); }

  Counters totals() const {
    const storage::IoCounts counts = disk.counts();
    return {counts.reads, counts.writes, tree->model_cost(), tree->path_switches()};
  }

  Options options;
  storage::ScratchDisk disk;
  std::vector<model::Key> future;
  std::unique_ptr<trees::SearchTree> tree;
  Counters built;
  bool search_unfinished = false;
};

Tree::Tree(std::string_view name, const Options& options)
    : state_(std::make_unique<State>(name, options)) {}
Tree::Tree(Tree&&) noexcept = default;
Tree& Tree::operator=(Tree&&) noexcept = default;
Tree::~Tree() = default;

bool Tree::search(Key key) {
  if (std::exchange(state_->search_unfinished, true)) {
    throw Error(ErrorCode::invalid_argument,
                "an earlier search failed half way, so this tree cannot be searched again");
  }
  const bool found = state_->tree->search(state_->narrow(key));
  state_->search_unfinished = false;
  state_->note_device();
  return found;
}

void Tree::flush() {
  state_->disk.pool().flush();
  state_->note_device();
}

Counters Tree::counters() const { return state_->totals() - state_->built; }
Counters Tree::build_counters() const { return state_->built; }

std::uint64_t Tree::dirty_pages() const {
  std::uint64_t dirty = 0;
  for (std::uint32_t page = 0; page < state_->disk.pages().high_water_pages(); ++page) {
    dirty += state_->disk.pool().is_dirty(storage::PageId{page});
  }
  return dirty;
}

const Options& Tree::options() const { return state_->options; }
std::uint64_t Tree::file_bytes() const { return state_->disk.file_bytes(); }
void Tree::check() { state_->tree->check(); }

trees::SearchTree& Access::structure(Tree& tree) { return *tree.state_->tree; }
storage::ScratchDisk& Access::disk(Tree& tree) { return tree.state_->disk; }

}  // namespace belga::lab
