#include "trees/separator_tree.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>

#include "naive_reference.hpp"
#include "strict_pages.hpp"
#include "support/errors.hpp"
#include "support/seed.hpp"

namespace belga::trees {
namespace {

using Gap = SeparatorTree::Gap;
using storage::PageId;
using storage::PageLink;

std::string big_endian(std::uint64_t number) {
  std::string text(8, '\0');
  for (int i = 7; i >= 0; --i, number >>= 8) text[i] = static_cast<char>(number);
  return text;
}

// Of every length, often around the longest that a node holds, and often with a long shared prefix.
std::string random_separator(std::mt19937_64& random) {
  constexpr std::array<std::size_t, 6> prefixes{0, 0, 0, 52, 58, 1020};
  std::string text(prefixes[random() % prefixes.size()], '\x80');
  for (std::size_t more = random() % 5; more > 0; --more)
    text += static_cast<char>(random() % 8 * 36);
  return text;
}

// A tree and a std::map that are changed together. Each call gets a fresh handle, as in the store.
struct Index {
  explicit Index(std::size_t frame_bytes = 4096) : pages(frame_bytes) {}

  SeparatorTree tree() { return {pages, anchor}; }
  PageLink fresh_leaf() {
    ++leaves;
    return {PageId{leaves}, leaves % 3 == 0 ? 0 : leaves * 0x9E3779B9U >> 1 | 1U << 16};
  }

  void insert(const std::string& separator) {
    if (map.emplace(separator, fresh_leaf()).second) tree().insert(separator, map[separator]);
  }
  void erase(const std::string& separator) {
    if (map.erase(separator) > 0) tree().erase(separator);
  }
  void assign(const std::string& key) {
    const auto above = map.upper_bound(key);
    tree().assign(key,
                  (above == map.begin() ? first_leaf : std::prev(above)->second) = fresh_leaf());
  }
  void load(std::size_t count, const std::function<std::string(std::size_t)>& separator) {
    map.clear();
    for (std::size_t i = 0; i < count; ++i) map[separator(i)] = fresh_leaf();
    SeparatorTree::Builder builder(tree(), first_leaf);
    for (const auto& [text, leaf] : map) builder.add(text, leaf);
    builder.finish();
  }

  Gap gap_below(std::map<std::string, PageLink>::const_iterator above) const {
    Gap gap{first_leaf};
    if (above != map.begin()) gap = {std::prev(above)->second, std::prev(above)->first};
    if (above != map.end()) gap.high = above->first;
    return gap;
  }

  void compare_at(const std::string& key) {
    pages.written_pages.clear();
    ASSERT_EQ(tree().find(key), gap_below(map.upper_bound(key)));
    ASSERT_EQ(tree().leaf(key), gap_below(map.upper_bound(key)).leaf);
    ASSERT_EQ(tree().find_before(key), gap_below(map.lower_bound(key)));
    ASSERT_EQ(tree().last(), gap_below(map.end()));
    ASSERT_TRUE(pages.written_pages.empty());
  }

  void compare_all() {
    pages.written_pages.clear();
    tree().check();
    std::vector<Gap> expected, visited;
    for (auto above = map.cbegin(); above != map.cend(); ++above)
      expected.push_back(gap_below(above));
    expected.push_back(gap_below(map.end()));
    tree().for_each_gap([&](const Gap& gap) { visited.push_back(gap); });
    ASSERT_EQ(visited, expected);
    ASSERT_EQ(tree().pages(), std::vector(pages.live.begin(), pages.live.end()));
    const SeparatorTree::Stats stats = tree().stats();
    ASSERT_EQ(stats.separators, map.size());
    ASSERT_EQ(stats.pages, pages.live.size());
    ASSERT_LE(stats.reference_depth, 1.5 * std::log2(map.size() + 8) + 3.5);
    ASSERT_TRUE(pages.written_pages.empty());
  }

  void change_randomly(std::mt19937_64& random, bool growing) {
    const std::string key = random_separator(random);
    const std::uint64_t choice = random() % 8;
    if (choice == 0) return assign(key);
    if (choice == 1) return search(key);
    if ((choice < 4) != growing) return insert(key);
    if (const auto at = map.lower_bound(key); at != map.end()) erase(std::string(at->first));
  }
  void search(const std::string& key) {
    ASSERT_EQ(tree().search(key).leaf, gap_below(map.upper_bound(key)).leaf);
  }

  test::StrictPages pages;
  std::uint32_t leaves = 0;
  PageLink first_leaf = fresh_leaf();
  PageId anchor = SeparatorTree::create(pages, first_leaf);
  std::map<std::string, PageLink> map;
};

TEST(SeparatorTree, AgreesWithAMapAsItGrowsAndShrinks) {
  for (const std::size_t frame_bytes : {4096, 32768}) {
    Index index(frame_bytes);
    std::mt19937_64 random(test::seed() + frame_bytes);
    for (int step = 0; step < (frame_bytes == 4096 ? 16000 : 2000); ++step) {
      index.change_randomly(random, step / 4000 % 2 == 0);
      ASSERT_NO_FATAL_FAILURE(index.compare_at(random_separator(random)));
      if (index.map.size() > 40 && step % 200 != 0) continue;
      ASSERT_NO_FATAL_FAILURE(index.compare_all());
    }
    while (!index.map.empty()) index.erase(std::string(index.map.begin()->first));
    index.compare_all();
    EXPECT_EQ(index.pages.live.size(), 1);
  }
}

TEST(SeparatorTree, BulkBuildsReplaceAllAndLeaveNoPageBehind) {
  Index index;
  std::mt19937_64 random(test::seed());
  for (const std::size_t count : {0, 1, 2, 3000, 5, 0}) {
    index.load(count, [&](std::size_t /*i*/) { return random_separator(random); });
    ASSERT_NO_FATAL_FAILURE(index.compare_all());
    index.insert("new");
    ASSERT_NO_FATAL_FAILURE(index.compare_all());
  }
}

TEST(SeparatorTree, StaysShallowAndCompactInAnyOrderOfUpdates) {
  constexpr std::uint64_t count = 3000;
  using Order = std::uint64_t (*)(std::uint64_t);
  const std::array<Order, 5> orders{
      [](std::uint64_t i) { return i; }, [](std::uint64_t i) { return count - i; },
      [](std::uint64_t i) { return i % 2 == 0 ? i : 2 * count - i; },  // Closing in on one gap.
      [](std::uint64_t i) { return i % 50 * count + i; },              // Fifty ascending runs.
      [](std::uint64_t i) { return i * 0x9E3779B97F4A7C15; }};
  for (const Order order : orders) {
    Index index;
    for (std::uint64_t i = 0; i < 2 * count; ++i) {
      i < count ? index.insert(big_endian(order(i))) : index.erase(big_endian(order(i - count)));
      if (i % 499 != 0 && i + 30 != 2 * count) continue;
      ASSERT_NO_FATAL_FAILURE(index.compare_all());
      EXPECT_LE(index.pages.live.size(), 4 + index.map.size() / 80);
    }
  }
}

TEST(SeparatorTree, SearchesSwitchThePreferredPathsOfTheReferenceTree) {
  constexpr Key count = 1000;
  Index index;
  index.load(count, [](std::size_t i) { return big_endian(2 * (i + 1)); });
  test::NaiveReference reference(count);
  std::mt19937_64 random(test::seed());
  for (int i = 0; i < 2000; ++i) {
    const Key gap = random() % (count + 1);
    ASSERT_EQ(index.tree().search(big_endian(2 * gap + i % 2)).switches, reference.search_gap(gap));
  }
  const test::PathLabels paths = reference.paths();
  EXPECT_EQ(index.tree().stats().preferred_paths, std::set(paths.begin() + 1, paths.end()).size());
  EXPECT_EQ(index.tree().stats().reference_depth, 10);
}

TEST(SeparatorTree, ALargeTreeTakesFewPagesAndACallTouchesFew) {
  constexpr std::size_t count = 65000;
  constexpr std::size_t searches = 2000;
  Index index;
  index.load(count, [](std::size_t i) { return big_endian(i * 63); });
  std::mt19937_64 random(test::seed());
  std::size_t written = 0;
  for (std::size_t i = 0; i < searches; ++i) {
    const std::string key = big_endian(random() % (count * 63));
    index.pages.written_pages.clear();
    index.tree().search(key);
    written += std::exchange(index.pages.written_pages, {}).size();
    ASSERT_EQ(index.tree().search(key).switches, 0);
    ASSERT_EQ(index.pages.written_pages.size(), 0);
    index.assign(key);
    ASSERT_EQ(index.pages.written_pages.size(), 1);
  }
  EXPECT_LT(written, 5 * searches);
  EXPECT_LT(index.pages.live.size(), 480);
  index.compare_all();
}

TEST(SeparatorTree, RefusesBadArguments) {
  Index index;
  index.insert("b");
  const auto invalid = [](const char* words) {
    return test::fails_with(ErrorCode::invalid_argument, words);
  };
  EXPECT_THAT([&] { index.tree().insert("b", PageId{1}); }, invalid("exists"));
  EXPECT_THAT([&] { index.tree().erase("c"); }, invalid("no such"));
  EXPECT_THAT([&] { index.tree().insert(std::string(1041, 'x'), PageId{1}); },
              test::fails_with(ErrorCode::limit_exceeded, "1040"));
  SeparatorTree::Builder builder(index.tree(), PageId{1});
  builder.add("", PageId{2});
  EXPECT_THAT([&] { builder.add("", PageId{3}); }, invalid("ascending"));
  test::StrictPages small(2048);
  EXPECT_THAT([&] { SeparatorTree::create(small, PageId{1}); }, invalid("4 KiB"));
}

// Whether `call` failed. It may only report corruption, or that a separator which the damage
// changed is there, or is not.
bool reports_corruption(const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corruption) {
      EXPECT_THAT(error.what(), testing::ContainsRegex("exists already|no such separator"));
    }
    return true;
  }
  return false;
}

TEST(SeparatorTree, DamagedPagesAreReportedAndNeverCrashOrHang) {
  constexpr int trials = 600;
  std::mt19937_64 random(test::seed());
  int noticed = 0;
  for (int trial = 0; trial < trials; ++trial) {
    Index index;
    index.load(40, [&](std::size_t i) {
      return i % 20 == 0 ? random_separator(random) : std::string(1, i);
    });
    for (const PageId page : index.pages.live) {
      const storage::Pin pin = index.pages.write(page);
      // The bytes in use are at the two ends of a page.
      const std::size_t at = random() % 8 == 0 ? random() % 48 : 4079 - random() % 700;
      pin.mutable_data()[at] = static_cast<std::byte>(random() % (trial % 2 == 0 ? 8 : 256));
    }
    noticed += reports_corruption([&] { index.tree().check(); });
    reports_corruption([&] { index.tree().for_each_gap([](const Gap& /*gap*/) {}); });
    reports_corruption([&] { index.tree().stats(); });
    reports_corruption([&] {
      for (int i = 0; i < 40; ++i) {
        const std::string key(1, random() % 40);
        index.tree().assign(key, index.tree().find(key).leaf);
        index.tree().search(key);
        i % 4 == 0 ? index.erase(key) : index.insert("\x05" + big_endian(i));
      }
    });
  }
  EXPECT_GT(noticed, trials / 3);  // Leaves and the bytes of separators may be anything.
}

}  // namespace
}  // namespace belga::trees
