#include "store/buffer/sorted_file.hpp"

#include "store/buffer/batch.hpp"
#include "store/tree/node_writer.hpp"

namespace belga::store {
namespace {

// Reading such a block is one transfer.
constexpr std::size_t usual_block_bytes = 4096;

enum class Form : char { value, place };

struct Place {
  std::uint64_t offset;
  std::uint64_t bytes;
};

}  // namespace

void SortedFile::add(const Write& write) {
  if (write.erases) return add_entry(write.as_item());
  const bool is_long = write.value.size() > usual_block_bytes / 2;
  std::string payload(1, static_cast<char>(is_long ? Form::place : Form::value));
  if (is_long) {
    const Place place{space_->append(write.value), write.value.size()};
    payload.append(reinterpret_cast<const char*>(&place), sizeof place);
  } else {
    payload += write.value;
  }
  add_entry({write.key, payload, Tag::dirty_value});
}

void SortedFile::add_entry(const Item& entry) {
  // Blocks grow with what their first keys take, which holds that to about 1% of the file.
  const std::size_t block_bytes =
      std::max(usual_block_bytes, 64 * index_bytes_ / (blocks_.size() + 1));
  constexpr std::size_t framing_bytes = 10;
  if (!filling_.empty() &&
      filling_.size() + framing_bytes + entry.key.size() + entry.payload.size() > block_bytes) {
    write_block();
    low_ = shortest_separator(last_key_, entry.key);
  }
  const Change::Kind kind = entry.tag == Tag::tombstone ? Change::Kind::erase : Change::Kind::put;
  append_change(filling_, {kind, entry.key, entry.payload, TableId::stored});
  last_key_ = entry.key;
  has_catalog_writes_ = has_catalog_writes_ || entry.key.starts_with(catalog_prefix_);
}

void SortedFile::write_block() {
  blocks_.push_back({low_, space_->append(filling_), filling_.size()});
  index_bytes_ += sizeof(Block) + low_.size();
  bytes_ += filling_.size();
  filling_.clear();
}

void SortedFile::finish() {
  if (!filling_.empty()) write_block();
  std::string().swap(filling_);
  blocks_.shrink_to_fit();
}

Items SortedFile::entries_of(std::size_t block, Arena& arena) const {
  Items entries;
  std::string_view batch = space_->read(blocks_[block].offset, blocks_[block].bytes, arena);
  while (!batch.empty()) {
    const Change change = take_change(batch);
    entries.push_back(
        Write{change.key, change.value, change.kind == Change::Kind::erase}.as_item());
  }
  return entries;
}

std::string_view SortedFile::value_of(const Item& entry, Arena& arena) const {
  if (entry.payload.empty()) return {};
  if (entry.payload.front() == static_cast<char>(Form::value)) return entry.payload.substr(1);
  const auto place = load<Place>(entry.payload.data() + 1);
  return space_->read(place.offset, place.bytes, arena);
}

std::size_t SortedFile::block_at(Target target) const {
  const auto is_passed = [target](const Block& each) { return target.has_passed(each.low); };
  return std::ranges::partition_point(blocks_.begin() + 1, blocks_.end(), is_passed) -
         blocks_.begin() - 1;
}

Finding SortedFile::find(std::string_view key, Sequence /*sequence*/, ValueSlot& value) const {
  Arena arena;
  const Items entries = blocks_.empty() ? Items() : entries_of(block_at({key}), arena);
  const Position at = search(entries, key);
  if (!at.exact) return erased_.holds(key) ? Finding::erased : Finding::unknown;
  if (entries[at.index].tag == Tag::tombstone) return Finding::erased;
  value.assign(value_of(entries[at.index], arena));
  return Finding::found;
}

// Only the ranges on either side of the target matter.
bool SortedFile::clip_to_ranges(Target target, Sequence /*sequence*/, Bounds& bounds) const {
  const RangeSet::Ranges& ranges = erased_.ranges();
  const auto after = target.side == Target::Side::at       ? ranges.upper_bound(target.key)
                     : target.side == Target::Side::before ? ranges.lower_bound(target.key)
                                                           : ranges.end();
  if (after != ranges.end()) bounds.end_by(after->first);
  if (after == ranges.begin()) return false;
  const auto& [from, to] = *std::prev(after);
  return clip_to_range(target, from, to ? std::optional<std::string_view>(*to) : std::nullopt,
                       bounds);
}

Items SortedFile::writes_near(Target target, Sequence /*sequence*/, std::size_t /*wanted*/,
                              Bounds& bounds, Arena& arena) const {
  if (blocks_.empty()) return {};
  const bool is_forward = target.side == Target::Side::at;
  const std::size_t block = block_at(target);
  bounds.begin_from(is_forward ? target.key : std::string_view(blocks_[block].low));
  if (block + 1 < blocks_.size()) bounds.end_by(blocks_[block + 1].low);
  if (target.side == Target::Side::before) bounds.end_by(target.key);

  Items entries = entries_of(block, arena);
  if (!is_forward) std::ranges::reverse(entries);
  Items writes;
  std::size_t value_bytes = 0;
  for (const Item& entry : entries) {
    if (!bounds.holds(entry.key)) continue;
    if (value_bytes >= enough_value_bytes) {
      is_forward ? bounds.end_by(entry.key) : bounds.begin_from(writes.back().key);
      break;
    }
    writes.push_back({entry.key, value_of(entry, arena), entry.tag});
    value_bytes += writes.back().payload.size();
  }
  if (!is_forward) std::ranges::reverse(writes);
  return writes;
}

}  // namespace belga::store
