#include "store/buffer/write_buffer.hpp"

#include "storage/checksum.hpp"
#include "storage/invariant.hpp"

namespace belga::store {
namespace {

constexpr std::size_t link_bytes = sizeof(void*);

constexpr std::size_t aligned(std::size_t bytes) { return storage::round_up(bytes, link_bytes); }

}  // namespace

// An entry has a third of a link more than one on average, and is given half of one.
std::size_t WriteBuffer::bytes_for(const KeySpace& keys, const Change& change) {
  return aligned(keys.room_to_store(change)) +
         (change.is_of_one_key() ? sizeof(Entry) + link_bytes * 3 / 2 : sizeof(ErasedRange));
}

BatchSize WriteBuffer::measure(const KeySpace& keys, std::string_view batch) {
  BatchSize size{sizeof(Commit) + aligned(batch.size())};
  while (!batch.empty()) {
    const Change change = take_change(batch);
    size.bytes += bytes_for(keys, change);
    ++(change.is_of_one_key() ? size.keys : size.ranges);
    size.has_named_tables = size.has_named_tables || change.table != TableId::main;
  }
  return size;
}

std::string_view WriteBuffer::take_part(const KeySpace& keys, std::string_view& batch,
                                        std::size_t weight) {
  const std::string_view whole = batch;
  for (std::size_t extra = 0; !batch.empty() && whole.size() - batch.size() + extra < weight;)
    extra += bytes_for(keys, take_change(batch));
  return whole.substr(0, whole.size() - batch.size());
}

void WriteBuffer::make_room_for(const BatchSize& size, std::size_t usual_weight) {
  if (filter_.empty()) {
    constexpr std::size_t bytes_per_word = 256;  // That leaves a small record some 30 bits.
    filter_ =
        decltype(filter_)(std::bit_floor(std::max(usual_weight, size.bytes) / bytes_per_word + 1));
  }
  const std::size_t needed = size.bytes + max_height * link_bytes;
  if (needed <= room_.size()) return;
  // Blocks stay below the size for which the allocator would ask the kernel each time.
  const std::size_t bytes = std::max(needed, std::clamp<std::size_t>(weight_ / 8, 512, 64 << 10));
  room_ = {blocks_.emplace_back(std::make_unique_for_overwrite<char[]>(bytes)).get(), bytes};
}

char* WriteBuffer::take_room(std::size_t bytes) noexcept {
  BELGA_ASSERT(aligned(bytes) <= room_.size());
  return std::exchange(room_, room_.subspan(aligned(bytes))).data();
}

void WriteBuffer::add(std::string_view batch, Sequence sequence) {
  const BatchSize size = measure(keys_, batch);
  make_room_for(size, 0);
  add(batch, size, sequence);
}

// NOLINTNEXTLINE(bugprone-exception-escape): measuring has shown the batch to be well formed.
void WriteBuffer::add(std::string_view batch, const BatchSize& size, Sequence sequence) noexcept {
  BELGA_ASSERT(last_commit_ == nullptr || last_commit_->sequence <= sequence);
  char* const copy = take_room(batch.size());
  auto* const commit =
      new (take_room(sizeof(Commit))) Commit{{copy, batch.copy(copy, batch.size())}, sequence};
  std::size_t spare_links = size.keys / 2 + max_height;
  for (std::string_view left = commit->batch; !left.empty(); ++changes_) {
    const Change given = take_change(left);
    if (given.table == TableId::catalog || given.table == TableId::stored)
      has_catalog_writes_ = true;
    const Change change = keys_.stored(given, take_room(keys_.room_to_store(given)));
    if (change.is_of_one_key()) {
      insert(change, sequence, draw_height(spare_links));
    } else if (change.kind == Change::Kind::erase_from || change.key < change.value) {
      const bool has_end = change.kind == Change::Kind::erase_range;
      newest_range_ = new (take_room(sizeof(ErasedRange)))
          ErasedRange{change.key, has_end ? std::optional(change.value) : std::nullopt, sequence,
                      changes_, newest_range_};
    }
  }
  (last_commit_ != nullptr ? last_commit_->next : first_commit_)
      .store(commit, std::memory_order_release);
  last_commit_ = commit;
  weight_ += size.weight();
}

// Each level has a quarter of the entries of the one below.
int WriteBuffer::draw_height(std::size_t& spare_links) noexcept {
  dice_ = dice_ * 6364136223846793005 + 1442695040888963407;
  const auto extra = std::min<std::size_t>(
      {static_cast<std::size_t>(std::countl_zero(dice_)) / 2, max_height - 1, spare_links});
  spare_links -= extra;
  return static_cast<int>(extra) + 1;
}

std::atomic<std::uint64_t>& WriteBuffer::filter_word(std::string_view key,
                                                     std::uint64_t& bits) const {
  const std::uint64_t hash = storage::checksum(storage::bytes_of(key), 0);
  const auto bit = [hash](unsigned shift) { return std::uint64_t{1} << (hash >> shift) % 64; };
  bits = bit(40) | bit(46) | bit(52);
  return filter_[hash & (filter_.size() - 1)];
}

void WriteBuffer::insert(const Change& change, Sequence sequence, int height) noexcept {
  auto* const entry = new (take_room(sizeof(Entry) + height * link_bytes))
      Entry{change.key.data(),
            change.value.data(),
            sequence,
            changes_,
            static_cast<std::uint32_t>(change.value.size()),
            static_cast<std::uint32_t>(change.key.size()),
            change.kind == Change::Kind::erase};
  std::uint64_t bits = 0;
  std::atomic<std::uint64_t>& word = filter_word(change.key, bits);
  word.store(word.load(std::memory_order_relaxed) | bits, std::memory_order_relaxed);

  for (int level = height_.load(std::memory_order_relaxed); level < height; ++level) {
    path_[level] = &head_[level];
    height_.store(level + 1, std::memory_order_relaxed);
  }
  if (!follows_last_insert(change.key)) last_before(change.key, path_.data());
  for (int level = 0; level < height; ++level) {
    new (entry->links() + level) Tower(path_[level]->load(std::memory_order_relaxed));
    path_[level]->store(entry, std::memory_order_release);
    path_[level] = entry->links() + level;
  }
  last_insert_ = entry;
}

// Ascending keys then need no search.
bool WriteBuffer::follows_last_insert(std::string_view key) const {
  if (last_insert_ == nullptr || !is_before(last_insert_->key(), key)) return false;
  const Entry* const next = path_[0]->load(std::memory_order_relaxed);
  return next == nullptr || is_before(key, next->key());
}

// Without a key it finds the last entry of all. `path` gets the link that leads on, at each level.
const WriteBuffer::Entry* WriteBuffer::last_before(std::optional<std::string_view> key,
                                                   Tower** path) const {
  const Entry* at = nullptr;
  const Entry* too_far = nullptr;
  Tower* links = head_.data();
  for (int level = height_.load(std::memory_order_relaxed); level-- > 0;) {
    for (;;) {
      const Entry* const next = links[level].load(std::memory_order_acquire);
      if (next == nullptr || next == too_far || (key && !is_before(next->key(), *key))) {
        too_far = next;
        break;
      }
      at = next;
      links = next->links();
    }
    if (path != nullptr) path[level] = links + level;
  }
  return at;
}

// Another entry may have come in between since the search.
const WriteBuffer::Entry* WriteBuffer::first_from(std::string_view key) const {
  const Entry* at = last_before(key);
  do {
    at = (at != nullptr ? at->links()[0] : head_[0]).load(std::memory_order_acquire);
  } while (at != nullptr && at->key() < key);
  return at;
}

// Returns the first entry for the key of `at` that the reader sees, if any, and moves `at` to it.
const WriteBuffer::Entry* WriteBuffer::newest_seen(const Entry*& at, Sequence sequence) {
  const std::string_view key = at->key();
  while (at->sequence > sequence) {
    const Entry* const next = at->links()[0].load(std::memory_order_acquire);
    if (next == nullptr || next->key() != key) return nullptr;
    at = next;
  }
  return at;
}

const WriteBuffer::ErasedRange* WriteBuffer::range_over(std::string_view key,
                                                        Sequence sequence) const {
  for (const ErasedRange* at = newest_range_; at != nullptr; at = at->older) {
    if (at->sequence <= sequence && key >= at->from && (!at->to || key < *at->to)) return at;
  }
  return nullptr;
}

Finding WriteBuffer::find(std::string_view key, Sequence sequence, ValueSlot& value) const {
  if (first_commit() == nullptr) return Finding::unknown;
  const Entry* entry = nullptr;
  if (std::uint64_t bits = 0;
      const std::uint64_t word = filter_word(key, bits).load(std::memory_order_relaxed)) {
    const Entry* at = (word & bits) == bits ? first_from(key) : nullptr;
    if (at != nullptr && at->key() == key) entry = newest_seen(at, sequence);
  }
  const ErasedRange* const range = range_over(key, sequence);
  if (range != nullptr && (entry == nullptr || entry->order < range->order)) return Finding::erased;
  if (entry == nullptr) return Finding::unknown;
  if (entry->erases) return Finding::erased;
  value.assign(entry->value());
  return Finding::found;
}

bool WriteBuffer::overlaps(const Change& change) const {
  const auto reaches = [&](std::string_view key) {
    return change.is_of_one_key() ? key <= change.key
                                  : change.kind == Change::Kind::erase_from || key < change.value;
  };
  for (const ErasedRange* at = newest_range_; at != nullptr; at = at->older) {
    if (reaches(at->from) && (!at->to || change.key < *at->to)) return true;
  }
  const Entry* const entry = first_from(change.key);
  return entry != nullptr && reaches(entry->key());
}

bool WriteBuffer::clip_to_ranges(Target target, Sequence sequence, Bounds& bounds) const {
  bool hides = false;
  for (const ErasedRange* at = newest_range_; at != nullptr; at = at->older) {
    if (at->sequence <= sequence && clip_to_range(target, at->from, at->to, bounds)) hides = true;
  }
  return hides;
}

Items WriteBuffer::writes_near(Target target, Sequence sequence, std::size_t wanted, Bounds& bounds,
                               Arena& /*arena*/) const {
  Items writes;
  if (first_commit() == nullptr) return writes;
  const bool is_forward = target.side == Target::Side::at;
  const auto first_entry_before = [this](std::optional<std::string_view> key) {
    const Entry* const last = last_before(key);
    return last != nullptr ? first_from(last->key()) : nullptr;
  };
  // A key that is written again and again has many entries, which a search passes sooner.
  const auto first_entry_after = [this](const Entry* entry) {
    const Entry* next = entry->links()[0].load(std::memory_order_acquire);
    if (next == nullptr || next->key() != entry->key()) return next;
    return first_from(std::string(entry->key()) + '\0');
  };

  // The bounds stay as they are unless they have an entry behind the target.
  const Entry* at = nullptr;
  if (is_forward) {
    at = first_from(bounds.low);
    if (at != nullptr && at->key() < target.key) {
      bounds.begin_from(target.key);
      at = first_from(target.key);
    }
  } else {
    at = bounds.high.empty() ? first_entry_before(std::nullopt) : first_entry_before(bounds.high);
    if (at != nullptr && !target.has_passed(at->key())) {
      bounds.end_by(target.key);
      at = first_entry_before(target.key);
    }
  }

  std::size_t value_bytes = 0;
  for (; at != nullptr && bounds.holds(at->key());
       at = is_forward ? first_entry_after(at) : first_entry_before(at->key())) {
    if (writes.size() >= wanted || value_bytes >= enough_value_bytes) {
      is_forward ? bounds.end_by(at->key()) : bounds.begin_from(writes.back().key);
      break;
    }
    const Entry* const entry = newest_seen(at, sequence);
    const ErasedRange* const range = range_over(at->key(), sequence);
    if (entry == nullptr || (range != nullptr && entry->order < range->order)) continue;
    writes.push_back(Write{entry->key(), entry->value(), entry->erases}.as_item());
    value_bytes += entry->value_bytes;
  }
  if (!is_forward) std::ranges::reverse(writes);
  return writes;
}

}  // namespace belga::store
