// The file's header, which publishes a checkpoint. It is stored twice, identically.
#pragma once

#include <numeric>

#include "belga/db.hpp"
#include "storage/log_record.hpp"
#include "storage/sharing.hpp"
#include "store/file/page.hpp"

namespace belga::store {

inline constexpr std::uint32_t format_version = 3;
inline constexpr std::size_t header_bytes = 4096;
inline constexpr std::size_t header_copies = 2;
inline constexpr std::size_t max_escape_bytes = 8;

// A read-only store numbers its own pages and commits from here, beyond those of any file.
inline constexpr std::uint32_t first_private_page = 0xF0000000;
inline constexpr Generation first_private_generation = Generation{1} << 55;

// Live pages of the kinds before the slot map's.
using PageCounts = std::array<std::uint32_t, static_cast<std::size_t>(PageKind::slot_map)>;

// What can be known of the catalog without reading it.
struct alignas(4) Catalogued {
  bool anything = false;
  bool main_is_compressed = false;
  bool any_was_compressed = false;
  bool any_was_expiring = false;
};

// What a reader needs of a tree.
struct Version {
  Link root = {};
  std::uint32_t catalog_epoch = 0;
  Catalogued catalogued = {};
  Generation generation = 0;
};

inline constexpr Link no_ledger = {PageId{0}, 0};
inline constexpr unsigned max_ledger_level = 2;  // That covers the largest file.

// See ValuePages and Ledger.
struct ValuePagesState {
  Link ledger = no_ledger;
  std::uint8_t ledger_level = 0;
  std::uint32_t ledger_pages = 0;
  std::uint32_t pages = 0;
  std::uint64_t live_bytes = 0;
  // Not stored: the page that is being filled, and how far.
  Link open = {};
  std::size_t open_bytes = 0;
};

// All that a draft may change besides pages.
struct TreeState {
  Link root = {};
  PageCounts pages = {};
  std::uint32_t runs = 0;
  std::uint32_t lift_clock = 0;  // The adaptive index's time.
  std::uint32_t lift_share = 0;  // Its share of the pool for lifted records, in 32nds.
  Catalogued catalogued = {};
  // Not stored: a number that is new whenever the set of tables is.
  std::uint32_t catalog_epoch = 0;
  std::uint32_t key_leaves = 0;  // They are among the leaves.
  ValuePagesState values = {};

  Version version(Generation generation) const {
    return {root, catalog_epoch, catalogued, generation};
  }
  std::uint32_t& count(PageKind kind) {
    if (kind == PageKind::run) return runs;
    if (kind == PageKind::value) return values.pages;
    if (kind == PageKind::ledger) return values.ledger_pages;
    return pages[static_cast<std::size_t>(is_leaf(kind) ? PageKind::leaf : kind)];
  }
  std::uint32_t count(PageKind kind) const { return const_cast<TreeState&>(*this).count(kind); }
  std::uint64_t total_pages() const {
    return std::accumulate(pages.begin(), pages.end(),
                           std::uint64_t{runs} + values.pages + values.ledger_pages);
  }
  // Whether any value lies outside its leaf.
  bool has_references() const { return count(PageKind::overflow) > 0 || values.pages > 0; }
  // Whether this leaf's do, or will. A link from format 1 cannot tell by itself.
  bool may_refer_from(Link leaf) const {
    return is_key_leaf(leaf) || (may_hold_references(leaf) && has_references());
  }
};

// As stored: the fields in this order, with no padding.
struct Header {
  static constexpr std::size_t max_groups = 15360;

  std::array<char, 8> magic = {'B', 'e', 'l', 'g', 'a', 'D', 'B', '\n'};
  std::uint32_t version = format_version;
  std::uint32_t page_bytes = 0;
  std::uint64_t store_id = 0;  // Random, so that pages and logs of other stores are not accepted.
  std::uint64_t checkpoint = 0;
  Generation generation = 0;
  std::uint32_t index = 0;
  std::uint32_t file_pages = 0;
  PageId root_page = no_page;
  PageCounts pages = {};
  std::uint32_t lift_clock = 0;
  std::uint32_t lift_share = 0;
  // From here to the end of `reserved`, format 1 has zeros.
  std::uint32_t root_note = 0;
  std::uint8_t escape_bytes = 0;  // See KeySpace.
  std::uint8_t has_catalog = 0;
  std::uint8_t main_is_compressed = 0;
  std::uint8_t any_was_compressed = 0;
  // For the first groups, the generation of the current bitmap, modulo 255, plus one.
  std::array<std::uint8_t, 64> bitmap_stamps = {};
  std::uint32_t runs = 0;
  // From here on, so has format 2. The checkpoint has exactly the commits before this position.
  // The salt is drawn anew whenever the log restarts, so a log fits no other history of the store.
  storage::LogPosition log = {};
  // The chain of pages with the commits that the tree lacks. See SavedWrites.
  std::uint64_t saved_tag = 0;
  std::uint32_t saved_first = 0;
  std::uint32_t saved_pages = 0;
  // Only if this is set may the checkpoint have a log. A closed store's is clear, so a writer must
  // draw a salt before it logs, and its log does not fit a copy of the closed store either.
  std::uint8_t is_logging = 0;
  std::uint8_t ledger_level = 0;
  std::uint8_t any_was_expiring = 0;
  std::uint8_t unused = 0;
  std::uint32_t key_leaves = 0;
  PageId ledger_page = no_ledger.page;
  std::uint32_t ledger_note = 0;
  std::uint32_t ledger_pages = 0;
  std::uint32_t value_pages = 0;
  std::uint64_t live_value_bytes = 0;
  std::array<std::uint8_t, 8> reserved = {};
  // A bit for each group of the slot map.
  std::array<std::uint8_t, max_groups / 8> group_in_second_copy = {};
  std::array<std::uint8_t, max_groups / 8> group_full = {};
  std::uint64_t checksum = 0;

  TreeState tree() const {
    return {
        {root_page, root_note},
        pages,
        runs,
        lift_clock,
        lift_share,
        {has_catalog != 0, main_is_compressed != 0, any_was_compressed != 0, any_was_expiring != 0},
        0,
        key_leaves,
        {{ledger_page, ledger_note}, ledger_level, ledger_pages, value_pages, live_value_bytes}};
  }
  void set_tree(const TreeState& tree) {
    root_page = tree.root.page;
    root_note = tree.root.note;
    pages = tree.pages;
    runs = tree.runs;
    lift_clock = tree.lift_clock;
    lift_share = tree.lift_share;
    has_catalog = tree.catalogued.anything ? 1 : 0;
    main_is_compressed = tree.catalogued.main_is_compressed ? 1 : 0;
    any_was_compressed = tree.catalogued.any_was_compressed ? 1 : 0;
    any_was_expiring = tree.catalogued.any_was_expiring ? 1 : 0;
    key_leaves = tree.key_leaves;
    ledger_page = tree.values.ledger.page;
    ledger_note = tree.values.ledger.note;
    ledger_level = tree.values.ledger_level;
    ledger_pages = tree.values.ledger_pages;
    value_pages = tree.values.pages;
    live_value_bytes = tree.values.live_bytes;
  }
  storage::CheckpointMark mark() const { return storage::CheckpointMark(checkpoint, file_pages); }
  // Whether it has the fields that say which log is its own, and whether it has one.
  bool tells_of_log() const { return version >= 3; }
  bool may_have_log() const { return !tells_of_log() || is_logging != 0; }
  storage::LogPosition log_start() const {
    if (tells_of_log()) return log;
    return storage::LogPosition::start(store_id ^ checkpoint * 0x9E3779B97F4A7C15);
  }
  PageId first_saved_page() const { return saved_pages > 0 ? PageId{saved_first} : no_page; }
};
static_assert(sizeof(Header) == header_bytes && std::has_unique_object_representations_v<Header>);

struct FoundHeader {
  Header header;
  // The copy that is damaged or behind, if one is. A writer must replace it before the other.
  std::optional<std::size_t> odd_copy;
  bool odd_copy_damaged = false;

  std::optional<std::size_t> damaged_copy() const {
    return odd_copy_damaged ? odd_copy : std::nullopt;
  }
};

constexpr bool valid_page_bytes(std::size_t bytes) {
  return bytes == 4096 || bytes == 8192 || bytes == 16384 || bytes == 32768;
}

// The newest whole header, or the reason why the file cannot be used.
FoundHeader read_header(storage::Device& device, const std::string& name);

// A header in memory that suits a direct write.
class HeaderImage {
 public:
  explicit HeaderImage(const Header& header = {}) : header_(*new (buffer_.data()) Header(header)) {}

  Header& header() { return header_; }
  void write(storage::Device& device, std::size_t copy);

 private:
  storage::AlignedBuffer buffer_{header_bytes};
  Header& header_;
};

}  // namespace belga::store
