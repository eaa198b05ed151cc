// The file's header, which publishes a checkpoint. It is stored twice, identically.
#pragma once

#include <numeric>

#include "belga/db.hpp"
#include "store/file/page.hpp"

namespace belga::store {

inline constexpr std::uint32_t format_version = 1;
inline constexpr std::size_t header_bytes = 4096;
inline constexpr std::size_t header_copies = 2;

// All that a draft may change besides pages.
struct TreeState {
  PageId root = no_page;
  PageCounts pages = {};
  std::uint32_t lift_clock = 0;  // The adaptive index's time.
  std::uint32_t lift_share = 0;  // Its share of the pool for lifted records, in 32nds.

  static std::size_t place_of(PageKind kind) {
    return static_cast<std::size_t>(is_leaf(kind) ? PageKind::leaf : kind);
  }
  std::uint32_t& count(PageKind kind) { return pages[place_of(kind)]; }
  std::uint32_t count(PageKind kind) const { return pages[place_of(kind)]; }
  std::uint64_t total_pages() const {
    return std::accumulate(pages.begin(), pages.end(), std::uint64_t{0});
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
  TreeState tree;
  std::array<std::uint8_t, 164> reserved = {};
  // A bit for each group of the slot map.
  std::array<std::uint8_t, max_groups / 8> group_in_second_copy = {};
  std::array<std::uint8_t, max_groups / 8> group_full = {};
  std::uint64_t checksum = 0;

  std::uint64_t log_salt() const { return store_id ^ checkpoint * 0x9E3779B97F4A7C15; }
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
