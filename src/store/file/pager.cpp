#include "store/file/pager.hpp"

#include <algorithm>

namespace belga::store {
namespace {

storage::PoolOptions pool_options(std::size_t page_bytes, std::size_t pool_bytes,
                                  const storage::PageCodec& codec) {
  constexpr std::size_t flush_run_bytes = std::size_t{1} << 20;
  const std::size_t frames = pool_bytes / (page_bytes + storage::BufferPool::frame_overhead_bytes);
  return {.page_bytes = page_bytes,
          .frames = frames,
          .replacement = storage::Replacement::clock,
          .codec = &codec,
          .clean_frames = 2,
          .flush_run_pages = std::clamp<std::size_t>(frames / 8, 1, flush_run_bytes / page_bytes),
          .wipe_in_children = true};
}

}  // namespace

Pager::Pager(std::unique_ptr<storage::Device> device, const storage::IoTally& tally,
             std::unique_ptr<const storage::PageCodec> codec, std::size_t page_bytes,
             std::size_t pool_bytes, Versions& versions)
    : device_(std::move(device)),
      tally_(tally),
      codec_(std::move(codec)),
      versions_(versions),
      pool_(*device_, pool_options(page_bytes, pool_bytes, *codec_)) {}

}  // namespace belga::store
