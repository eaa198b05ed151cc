#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace belga::storage {

struct ReadRequest {
  std::uint64_t offset;
  std::span<std::byte> into;
};

struct WriteRequest {
  std::uint64_t offset;
  std::span<const std::byte> from;
};

// All file I/O passes this interface. Calls may come from several threads; failures are Errors.
class Device {
 public:
  virtual ~Device() = default;

  // Bytes past the end read as zeros.
  virtual void read(std::uint64_t offset, std::span<std::byte> into) = 0;
  // The same, with the reads in flight together where the device can.
  virtual void read_many(std::span<const ReadRequest> requests) {
    for (const ReadRequest& request : requests) read(request.offset, request.into);
  }
  virtual void write(std::uint64_t offset, std::span<const std::byte> from) = 0;
  virtual void write_many(std::span<const WriteRequest> requests) {
    for (const WriteRequest& request : requests) write(request.offset, request.from);
  }
  // A hint from the only thread that writes: many small writes will go to this stretch, which lies
  // inside the file. The device may use `spare_bytes` of memory beyond the stretch's own.
  virtual void expect_small_writes(std::uint64_t /*offset*/, std::size_t /*bytes*/,
                                   std::size_t /*spare_bytes*/) noexcept {}
  // Sends earlier writes on their way to the disk, and does not wait. False if only sync can.
  virtual bool begin_sync() noexcept { return false; }
  // Returns once all earlier writes and size changes would survive a power cut.
  virtual void sync() = 0;

  virtual std::uint64_t size() = 0;
  // Growing claims the space, so that a full disk shows here and not in a later write.
  virtual void resize(std::uint64_t bytes) = 0;

  // Whether transfers bypass the kernel's page cache.
  virtual bool direct() const { return false; }
  // While this is on they do, if they can, and so must be aligned.
  virtual void distrust_cache(bool /*on*/) noexcept {}
};

}  // namespace belga::storage
