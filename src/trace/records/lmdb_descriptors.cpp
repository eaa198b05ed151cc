#include "trace/records/lmdb_descriptors.hpp"

#include <cstring>

#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

// LMDB's MDB_db, as a little-endian machine with this size of word writes it.
template <typename Word>
struct Descriptor {
  std::uint32_t fixed_key_bytes;
  std::uint16_t flags;
  std::uint16_t depth;
  Word branch_pages;
  Word leaf_pages;
  Word overflow_pages;
  Word entries;
  Word root_page;
};

template <typename Word>
bool is_descriptor(std::string_view value) {
  constexpr unsigned known_flags = 0x7E;
  constexpr unsigned most_depth = 32;
  constexpr unsigned meta_pages = 2;
  constexpr std::uint64_t most_pages = std::uint64_t{1} << 36;
  Descriptor<Word> tree{};
  if (value.size() != sizeof tree) return false;
  std::memcpy(&tree, value.data(), sizeof tree);
  if ((tree.flags & ~known_flags) != 0 || tree.depth > most_depth) return false;
  if (tree.depth == 0) return tree.entries == 0 && tree.root_page == ~Word{0};
  const std::uint64_t pages = tree.branch_pages | tree.overflow_pages | tree.root_page;
  return pages < most_pages && tree.root_page >= meta_pages && tree.leaf_pages > 0 &&
         tree.leaf_pages <= tree.entries && (tree.depth == 1 || tree.branch_pages > 0);
}

}  // namespace

void LmdbDescriptors::see(const Record& record, bool is_in_main_database) {
  constexpr std::size_t most_names = 20;
  if (!is_in_main_database ||
      !(is_descriptor<std::uint64_t>(record.value) || is_descriptor<std::uint32_t>(record.value))) {
    has_data_ = true;
  } else if (++count_ <= most_names) {
    first_names_.push_back(excerpt(record.key));
  }
}

void LmdbDescriptors::report(Input& input) const {
  if (count_ == 0) return;
  const std::string what = "LMDB's descriptors of " + count_of(count_, "named database") + " (" +
                           join(first_names_) + (count_ > first_names_.size() ? ", ...)" : ")");
  const std::string remedy = "; dump one with mdb_dump -s NAME, or all with mdb_dump -a";
  if (has_data_) return input.warn(what + " were stored as records, and hold no data" + remedy);
  input.set_line(0);
  input.fail("this holds only " + what + ", and none of their data" + remedy);
}

}  // namespace belga::trace
