#pragma once

#include "storage/counting_device.hpp"
#include "store/file/versions.hpp"

namespace belga::store {

// The reading side of an open data file: its pool and its versions. Any thread may use it.
class Pager {
 public:
  // `tally` is where the device's transfers are counted.
  Pager(std::unique_ptr<storage::Device> device, const storage::IoTally& tally,
        std::unique_ptr<const storage::PageCodec> codec, std::size_t page_bytes,
        std::size_t pool_bytes, Versions& versions);

  const Pages& pages() const { return pages_; }
  storage::BufferPool& pool() { return pool_; }
  Versions& versions() const { return versions_; }
  storage::Device& device() const { return *device_; }
  const storage::PageCodec& codec() const { return *codec_; }
  std::uint64_t pages_written() const { return tally_.writes - written_before_; }

 private:
  std::unique_ptr<storage::Device> device_;
  const storage::IoTally& tally_;
  std::uint64_t written_before_ = tally_.writes;
  std::unique_ptr<const storage::PageCodec> codec_;
  Versions& versions_;
  storage::BufferPool pool_;
  Pages pages_{pool_};
};

}  // namespace belga::store
