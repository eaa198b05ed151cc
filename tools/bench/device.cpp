// The time of a page transfer through the laboratory's pool, counter and STXXL, and of the bare
// system call. Both go with direct I/O to random pages of a file in $TMPDIR.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstring>

#include "lab/device.hpp"
#include "storage/descriptor.hpp"
#include "storage/scratch_disk.hpp"
#include "trace/generator.hpp"

namespace belga::bench {
namespace {

constexpr std::size_t page_bytes = 4096;
constexpr std::uint32_t file_pages = 4096;

class RandomPages {
 public:
  std::uint32_t next() { return generator_.next().key - 1; }

 private:
  trace::Generator generator_{{.kind = "uniform", .keys = file_pages}};
};

class Stack {
 public:
  Stack() {
    for (std::uint32_t page = 0; page < file_pages; ++page) write(page);
  }
  bool works() const { return disk_.direct(); }
  std::uint64_t transfers() const { return disk_.counts().reads + disk_.counts().writes; }

  void read(std::uint32_t page) { disk_.pool().read(storage::PageId{page}); }
  void write(std::uint32_t page) { disk_.pool().create(storage::PageId{page}); }

 private:
  storage::ScratchDisk disk_{page_bytes, storage::BufferPool::min_frames,
                             lab::open_device(lab::Device::direct, {})};
};

class Bare {
 public:
  Bare() : works_(::fcntl(file_.number(), F_SETFL, O_DIRECT) == 0) {
    for (std::uint32_t page = 0; page < file_pages; ++page) write(page);
  }
  bool works() const { return works_; }
  std::uint64_t transfers() const { return transfers_; }

  void read(std::uint32_t page) {
    count(::pread(file_.number(), buffer_.data(), page_bytes, page * page_bytes));
  }
  void write(std::uint32_t page) {
    count(::pwrite(file_.number(), buffer_.data(), page_bytes, page * page_bytes));
  }

 private:
  void count(ssize_t moved) {
    works_ &= moved == page_bytes;
    ++transfers_;
  }

  storage::Descriptor file_ = storage::Descriptor::unnamed(std::filesystem::temp_directory_path());
  storage::AlignedBuffer buffer_{page_bytes};
  bool works_;
  std::uint64_t transfers_ = 0;
};

template <typename Disk, void (Disk::*Transfer)(std::uint32_t)>
void measure(benchmark::State& state) {
  static Disk disk;
  static RandomPages pages;
  const std::uint64_t before = disk.transfers();
  for ([[maybe_unused]] auto iteration : state) (disk.*Transfer)(pages.next());
  if (!disk.works()) state.SkipWithError("direct I/O failed");
  state.counters["per_second"] = {static_cast<double>(disk.transfers() - before),
                                  benchmark::Counter::kIsRate};
}

BENCHMARK(measure<Stack, &Stack::read>)->Name("read/belga")->UseRealTime();
BENCHMARK(measure<Bare, &Bare::read>)->Name("read/bare")->UseRealTime();
BENCHMARK(measure<Stack, &Stack::write>)->Name("write/belga")->UseRealTime();
BENCHMARK(measure<Bare, &Bare::write>)->Name("write/bare")->UseRealTime();

}  // namespace
}  // namespace belga::bench
