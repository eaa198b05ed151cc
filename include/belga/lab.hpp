// The laboratory: the trees of the paper's B-tree model, on real pages, with true transfer counts.
//
//   belga::lab::Tree tree("belga", {.keys = 1'000'000, .B = 32, .frames = 256});
//   for (belga::lab::Key key : requests) tree.search(key);
//   tree.flush();
//   std::uint64_t transfers = tree.counters().reads + tree.counters().writes;
//
// Every failure is a belga::Error. A Tree is for one thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "belga/error.hpp"

namespace belga::lab {

using Key = std::uint64_t;

inline constexpr Key max_keys = (Key{1} << 31) - 1;
inline constexpr std::size_t max_B = 4096;

enum class Device {
  direct,    // A scratch file, bypassing the kernel's page cache where the file system allows it.
  buffered,  // A scratch file behind the kernel's page cache.
  memory,    // No file. The counts are the same on all three.
};

struct Options {
  Key keys = 0;                // The tree holds 1..keys.
  std::size_t B = 32;          // Most children per node. Binary search trees ignore it.
  std::size_t page_bytes = 0;  // A multiple of 512; 0 is page_bytes_for(name, B).
  std::size_t frames = 256;    // Pages in the LRU buffer pool, M/B. At least 3.
  Device device = Device::direct;
  std::filesystem::path scratch_directory = {};  // Empty is $TMPDIR.
  std::uint64_t seed = 1;                        // For randomised trees.
  // For offline trees: every key that will be searched, in order. It is copied.
  std::span<const Key> future = {};

  // For belga-wide; the other trees ignore them. With 0, 1 and 2 it is the paper's tree.
  // Bottom levels that never change. Default: the most, up to 2, that leave something to switch.
  std::optional<std::size_t> static_levels = {};
  double switch_probability = 0.125;  // That a search switches preferred paths, from 0 to 1.
  // Of the reference tree. Default: the largest that lets a path fit in a node, or else 2.
  std::optional<std::size_t> fanout = {};

  // Called now and then while the tree is built. What it throws stops the building.
  std::function<void()> while_building = {};
};

struct Counters {
  std::uint64_t reads = 0;  // Page transfers, counted at the device.
  std::uint64_t writes = 0;
  std::uint64_t model_cost = 0;     // Unit operations, with one per search for placing the pointer.
  std::uint64_t path_switches = 0;  // Changes of preferred child.

  friend bool operator==(const Counters&, const Counters&) = default;
  friend Counters operator-(const Counters& a, const Counters& b) {
    return {a.reads - b.reads, a.writes - b.writes, a.model_cost - b.model_cost,
            a.path_switches - b.path_switches};
  }
};

struct TreeInfo {
  std::string name;
  std::string summary;          // One line.
  bool binary = false;          // A binary search tree: its B is 2.
  bool switches_paths = false;  // It counts path_switches.
  bool offline = false;         // It needs Options::future.
};

BELGA_API std::vector<TreeInfo> trees();
// The error for an unknown name lists the known ones.
BELGA_API TreeInfo tree_info(std::string_view name);

// The smallest multiple of 512 bytes that holds a node of this tree.
BELGA_API std::size_t page_bytes_for(std::string_view name, std::size_t B);
// The largest B whose nodes fit this page.
BELGA_API std::size_t largest_B(std::string_view name, std::size_t page_bytes);
// Throws what Tree's constructor would throw for these options, and builds nothing.
BELGA_API void validate(std::string_view name, const Options& options);

class BELGA_API Tree {
 public:
  // Builds the tree, writes it out and empties the pool.
  Tree(std::string_view name, const Options& options);
  Tree(Tree&&) noexcept;
  Tree& operator=(Tree&&) noexcept;
  ~Tree();

  bool search(Key key);  // Whether the tree holds the key. Any key may be asked for.
  void flush();          // Writes back the dirty pages, which is counted.

  Counters counters() const;        // Since the tree was built.
  Counters build_counters() const;  // What building cost.
  // The writes that flush() would make now. After a warm-up, they are what it still owes.
  std::uint64_t dirty_pages() const;

  // As really used: B, page_bytes and device may have changed, and static_levels and fanout are set
  // if and only if the tree has them.
  const Options& options() const;
  std::uint64_t file_bytes() const;

  // Throws a corruption error that names the first broken invariant. It reads the whole tree
  // through the pool, and those transfers are counted like any others.
  void check();

 private:
  friend struct Access;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace belga::lab
