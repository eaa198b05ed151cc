// Its sorter is fastest on one thread, so STXXL is compiled without its OpenMP mode.
#include <stxxl/bits/config.h>
#undef STXXL_PARALLEL_MODE_EXPLICIT
#define STXXL_PARALLEL_MODE_EXPLICIT 0

#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <limits>
#include <stxxl/sorter>
#include <system_error>

#include "cli/load/run.hpp"
#include "storage/log.hpp"

// Takes the place of the library's own, which prints banners on standard output.
void stxxl::print_msg(const char* /*label*/, const std::string& msg, unsigned /*flags*/) {
  belga::storage::log(belga::LogLevel::debug, msg);
}

namespace belga::cli {
namespace {

template <std::size_t ItemBytes>
struct SortEntry {
  std::string_view key() const { return {bytes.data(), key_bytes}; }

  std::uint64_t order;
  std::uint16_t key_bytes;
  std::uint16_t payload_bytes : 15;
  std::uint16_t value_elsewhere : 1;
  std::array<char, ItemBytes> bytes;
};

// No item has the order of either sentinel.
template <typename Entry>
struct EntryOrder {
  static constexpr std::uint64_t last = std::numeric_limits<std::uint64_t>::max();

  bool operator()(const Entry& a, const Entry& b) const {
    const int by_key = a.order == last || b.order == last ? 0 : a.key().compare(b.key());
    return by_key != 0 ? by_key < 0 : a.order < b.order;
  }
  Entry min_value() const { return {}; }
  Entry max_value() const { return {last, 0, 0, 0, {}}; }
};

// STXXL gives the cause of a failed transfer only as the end of a long text.
template <typename Step>
auto reporting_scratch_errors(const Step& step) {
  try {
    return step();
  } catch (const stxxl::io_error& error) {
    std::string_view text = error.what();
    text = text.substr(0, text.rfind(": iostream error"));
    throw Error(ErrorCode::io, "cannot sort in the scratch directory (see --scratch):" +
                                   std::string(text.substr(text.rfind(':') + 1)));
  }
}

template <std::size_t ItemBytes>
class StxxlRun : public Run {
 public:
  explicit StxxlRun(std::size_t memory_bytes)
      : sorter_(std::make_unique<Sorter>(EntryOrder<Entry>(), memory_bytes)) {}

  // The sorter frees its buffers without waiting for the writes from them, unless told to finish.
  // If even that fails, they are left allocated.
  ~StxxlRun() override {
    try {
      sorter_->finish();
    } catch (const std::exception&) {
      static std::vector<Sorter*>* const abandoned = new std::vector<Sorter*>();
      abandoned->push_back(sorter_.release());
    }
  }

  void push(const SortItem& item) override {
    Entry entry{item.order,
                static_cast<std::uint16_t>(item.key.size()),
                static_cast<std::uint16_t>(item.payload.size()),
                item.value_elsewhere,
                {}};
    std::copy(item.payload.begin(), item.payload.end(),
              std::copy(item.key.begin(), item.key.end(), entry.bytes.begin()));
    reporting_scratch_errors([&] { sorter_->push(entry); });
  }

  void sort() override {
    reporting_scratch_errors([&] { sorter_->sort(); });
  }

  std::optional<SortItem> next() override {
    if (sorter_->empty()) return std::nullopt;
    current_ = **sorter_;
    reporting_scratch_errors([&] { ++*sorter_; });
    return SortItem{current_.key(),
                    {current_.bytes.data() + current_.key_bytes, current_.payload_bytes},
                    current_.value_elsewhere != 0,
                    current_.order};
  }

 private:
  using Entry = SortEntry<ItemBytes>;
  using Sorter = stxxl::sorter<Entry, EntryOrder<Entry>, 64 << 10>;

  std::unique_ptr<Sorter> sorter_;
  Entry current_{};
};

// Left alone, STXXL reads a .stxxl file and leaves two logs in the working directory.
void configure_stxxl(const std::filesystem::path& scratch_directory) {
  ::setenv("STXXLLOGFILE", "/dev/null", 1);
  ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
  const std::filesystem::path directory =
      scratch_directory.empty() ? std::filesystem::temp_directory_path() : scratch_directory;
  std::string path = directory / "belga-sort-XXXXXX";
  const int descriptor = ::mkstemp(path.data());
  if (descriptor < 0) {
    throw Error(ErrorCode::io, "cannot create a scratch file in " + directory.string() + ": " +
                                   std::generic_category().message(errno));
  }
  ::close(descriptor);
  stxxl::disk_config disk;
  disk.path = path;
  disk.io_impl = "syscall";
  disk.autogrow = true;
  disk.direct = stxxl::disk_config::DIRECT_OFF;
  disk.unlink_on_open = true;
  stxxl::config::get_instance()->add_disk(disk);
  stxxl::block_manager::get_instance();
}

}  // namespace

std::unique_ptr<Run> make_stxxl_run(std::size_t item_bytes, std::size_t memory_bytes,
                                    const std::filesystem::path& scratch_directory) {
  [[maybe_unused]] static const bool configured = (configure_stxxl(scratch_directory), true);
  if (item_bytes <= small_item_bytes) {
    return std::make_unique<StxxlRun<small_item_bytes>>(memory_bytes);
  }
  if (item_bytes <= medium_item_bytes) {
    return std::make_unique<StxxlRun<medium_item_bytes>>(memory_bytes);
  }
  return std::make_unique<StxxlRun<large_item_bytes>>(memory_bytes);
}

}  // namespace belga::cli
