#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "belga/db.hpp"

namespace belga::cli {

struct SortItem {
  std::string_view key;
  std::string_view payload;  // The value, or where it waits.
  bool value_elsewhere = false;
  std::uint64_t order = 0;  // Its place in the input, from 1.
};

// Items go in, and after sort() come out by key, and for equal keys by order.
class Run {
 public:
  virtual ~Run() = default;
  virtual void push(const SortItem& item) = 0;
  virtual void sort() = 0;
  virtual std::optional<SortItem> next() = 0;  // The views last until the next call.
};

// STXXL sorts items of one size, so there is a sorter for each of these sizes of key and payload.
inline constexpr std::size_t small_item_bytes = 68;
inline constexpr std::size_t medium_item_bytes = 260;
inline constexpr std::size_t large_item_bytes = max_key_bytes + 20;

// STXXL has one scratch disk for the process, so only the first directory counts.
std::unique_ptr<Run> make_stxxl_run(std::size_t item_bytes, std::size_t memory_bytes,
                                    const std::filesystem::path& scratch_directory);

}  // namespace belga::cli
