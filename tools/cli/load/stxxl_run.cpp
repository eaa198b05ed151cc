// Its sorter is fastest on one thread, so STXXL is compiled without its OpenMP mode.
#include <stxxl/bits/config.h>
#undef STXXL_PARALLEL_MODE_EXPLICIT
#define STXXL_PARALLEL_MODE_EXPLICIT 0

#include <array>
#include <limits>
#include <stxxl/sorter>

#include "cli/load/run.hpp"
#include "cli/load/sort_disk.hpp"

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
    sorter_->push(entry);
    require_sort_disk_sound();
  }

  void sort() override {
    sorter_->sort();
    require_sort_disk_sound();
  }

  std::optional<SortItem> next() override {
    if (sorter_->empty()) return std::nullopt;
    current_ = **sorter_;
    ++*sorter_;
    require_sort_disk_sound();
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

}  // namespace

std::unique_ptr<Run> make_stxxl_run(std::size_t item_bytes, std::size_t memory_bytes,
                                    const std::filesystem::path& scratch_directory) {
  set_up_sort_disk(scratch_directory);
  if (item_bytes <= small_item_bytes) {
    return std::make_unique<StxxlRun<small_item_bytes>>(memory_bytes);
  }
  if (item_bytes <= medium_item_bytes) {
    return std::make_unique<StxxlRun<medium_item_bytes>>(memory_bytes);
  }
  return std::make_unique<StxxlRun<large_item_bytes>>(memory_bytes);
}

}  // namespace belga::cli
