// Which trees there are, and which options each can work with.

#include <algorithm>
#include <limits>

#include "belga/lab.hpp"
#include "lab/registry.hpp"
#include "storage/buffer_pool.hpp"
#include "storage/bytes.hpp"

namespace belga::lab {
namespace {

constexpr std::size_t sector_bytes = 512;
constexpr std::size_t max_page_bytes = std::size_t{16} << 20;

[[noreturn]] void refuse(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

void validate_page_bytes(std::size_t page_bytes) {
  const std::string given = "a page of " + std::to_string(page_bytes) + " bytes";
  if (page_bytes > max_page_bytes) {
    throw Error(ErrorCode::limit_exceeded, given + " is past the limit of 16 MiB");
  }
  if (page_bytes == 0 || page_bytes % sector_bytes != 0) {
    refuse(given + " is not a positive multiple of 512; use " +
           std::to_string(storage::round_up(std::max(page_bytes, sector_bytes), sector_bytes)));
  }
}

void validate_frames(std::size_t frames, std::size_t page_bytes) {
  if (frames < storage::BufferPool::min_frames) {
    refuse("a pool of " + std::to_string(frames) + " frames is too small; use at least " +
           std::to_string(storage::BufferPool::min_frames) + ", which is " +
           std::to_string(storage::BufferPool::min_frames * page_bytes) + " bytes");
  }
  if (frames > std::numeric_limits<std::int32_t>::max()) {
    throw Error(ErrorCode::limit_exceeded, "a pool has at most 2^31 - 1 frames");
  }
}

TreeInfo info_of(const trees::TreeKind& kind) {
  return {std::string(kind.name), std::string(kind.summary), kind.binary, kind.switches_paths,
          kind.offline};
}

}  // namespace

std::vector<TreeInfo> trees() {
  std::vector<TreeInfo> all;
  for (const auto& kind : tree_kinds()) all.push_back(info_of(kind));
  return all;
}

TreeInfo tree_info(std::string_view name) { return info_of(tree_kind(name)); }

std::size_t page_bytes_for(std::string_view name, std::size_t B) {
  const auto& kind = tree_kind(name);
  if (!kind.binary && (B < kind.min_B || B > max_B)) {
    refuse("B = " + std::to_string(B) + " cannot work for " + std::string(name) + "; use " +
           std::to_string(kind.min_B) + " to " + std::to_string(max_B));
  }
  return storage::round_up(kind.node_bytes(kind.binary ? 2 : B), sector_bytes);
}

std::size_t largest_B(std::string_view name, std::size_t page_bytes) {
  const auto& kind = tree_kind(name);
  validate_page_bytes(page_bytes);
  const std::size_t least = kind.binary ? 2 : kind.min_B;
  for (std::size_t B = kind.binary ? 2 : max_B; B >= least; --B) {
    if (kind.node_bytes(B) <= page_bytes) return B;
  }
  refuse("a page of " + std::to_string(page_bytes) + " bytes holds no node of " +
         std::string(name) + "; use " + std::to_string(page_bytes_for(name, least)));
}

void validate(std::string_view name, const Options& options) {
  const std::size_t needed = page_bytes_for(name, options.B);
  const std::size_t page_bytes = options.page_bytes == 0 ? needed : options.page_bytes;
  validate_page_bytes(page_bytes);
  if (page_bytes < needed) {
    refuse("a page of " + std::to_string(page_bytes) + " bytes is too small for " +
           std::string(name) + " with B = " + std::to_string(options.B) + "; use pages of " +
           std::to_string(needed) + " bytes, or B up to " +
           std::to_string(largest_B(name, page_bytes)));
  }
  validate_frames(options.frames, page_bytes);
  const Key most = std::min<Key>(max_keys, tree_kind(name).max_keys);
  if (options.keys > most) {
    throw Error(ErrorCode::limit_exceeded, std::string(name) + " holds at most " +
                                               std::to_string(most) + " keys, not " +
                                               std::to_string(options.keys));
  }
  if (!(options.switch_probability >= 0 && options.switch_probability <= 1)) {
    refuse("the probability of switching is from 0 to 1, such as 0.125");
  }
  if (tree_kind(name).tunable) trees::settle_tuning(options.keys, options.B, tuning_of(options));
}

}  // namespace belga::lab
