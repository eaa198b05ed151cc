#include "store/buffer/batch_sorter.hpp"

#include <queue>

#include "store/buffer/net_changes.hpp"
#include "store/buffer/write_buffer.hpp"

namespace belga::store {
namespace {

// A place among the entries of a sorted file.
class FileCursor {
 public:
  explicit FileCursor(const SortedFile& file) : file_(&file) {}

  // It is on no entry until the first call.
  bool next() {
    if (++index_ < entries_.size()) return true;
    if (next_block_ == file_->blocks()) return false;
    arena_.reset();
    entries_ = file_->entries_of(next_block_++, arena_);
    index_ = 0;
    return true;
  }

  const Item& entry() const { return entries_[index_]; }

 private:
  const SortedFile* file_;
  Arena arena_;
  Items entries_;
  std::size_t index_ = 0;
  std::size_t next_block_ = 0;
};

}  // namespace

void BatchSorter::add(std::string_view batch) {
  while (!batch.empty()) {
    if (weight_ >= chunk_weight_) write_chunk();
    const std::string_view part = WriteBuffer::take_part(keys_, batch, chunk_weight_ - weight_);
    chunk_ += part;
    weight_ += WriteBuffer::measure(keys_, part).bytes;
  }
}

std::shared_ptr<SortedFile> BatchSorter::new_file(RangeSet erased) {
  if (!space_) space_ = open_scratch_();
  return std::make_shared<SortedFile>(space_, std::move(erased), keys_.prefix(TableId::catalog));
}

void BatchSorter::write_chunk() {
  if (chunk_.empty()) return;
  const NetChanges net(keys_, chunk_);
  const std::shared_ptr<SortedFile> file = new_file(net.erased());
  for (const Write& write : net.writes()) file->add(write);
  file->finish();
  files_.push_back(file);
  chunk_.clear();
  weight_ = 0;
}

RangeSet BatchSorter::all_erased(std::span<const std::shared_ptr<const SortedFile>> files) {
  RangeSet erased;
  for (const auto& file : files) {
    for (const auto& [from, to] : file->erased().ranges()) erased.add({from, to});
  }
  return erased;
}

// Passes on each key's newest entry, unless a still newer file has erased its range.
void BatchSorter::merge(std::span<const std::shared_ptr<const SortedFile>> files,
                        const UseEntry& use) {
  std::vector<FileCursor> cursors;
  std::vector<std::size_t> erasing;
  cursors.reserve(files.size());
  const auto comes_later = [&](std::size_t left, std::size_t right) {
    return std::tie(cursors[left].entry().key, right) > std::tie(cursors[right].entry().key, left);
  };
  std::priority_queue<std::size_t, std::vector<std::size_t>, decltype(comes_later)> waiting(
      comes_later);
  for (std::size_t index = 0; index < files.size(); ++index) {
    if (cursors.emplace_back(*files[index]).next()) waiting.push(index);
    if (!files[index]->erased().ranges().empty()) erasing.push_back(index);
  }
  for (std::optional<std::string> last_key; !waiting.empty();) {
    const std::size_t index = waiting.top();
    waiting.pop();
    const Item& entry = cursors[index].entry();
    const auto erases_it = [&](std::size_t other) {
      return other > index && files[other]->erased().holds(entry.key);
    };
    if (last_key != entry.key && std::ranges::none_of(erasing, erases_it))
      use(*files[index], entry);
    last_key = entry.key;
    if (cursors[index].next()) waiting.push(index);
  }
}

void BatchSorter::drain(const std::function<void(std::string_view)>& use) {
  if (files_.empty()) return use(chunk_);
  write_chunk();
  const RangeSet erased = all_erased(files_);
  for (const auto& [from, to] : erased.ranges())
    append_change(chunk_, Change::erasing({from, to}, TableId::stored));
  Arena arena;
  merge(files_, [&](const SortedFile& file, const Item& entry) {
    arena.reset();
    const Change::Kind kind = entry.tag == Tag::tombstone ? Change::Kind::erase : Change::Kind::put;
    append_change(chunk_, {kind, entry.key, file.value_of(entry, arena), TableId::stored});
    if (chunk_.size() < chunk_weight_ / 4) return;
    use(chunk_);
    chunk_.clear();
  });
  use(chunk_);
}

// Each file stays over twice as large as the next, so they are few, and an entry seldom moves.
BatchSorter::Files BatchSorter::add_to(Files older) {
  write_chunk();
  std::uint64_t bytes = 0;
  for (const auto& file : files_) bytes += file->bytes();
  for (; !older.empty() && older.back()->bytes() <= 2 * bytes; older.pop_back()) {
    bytes += older.back()->bytes();
    files_.insert(files_.begin(), older.back());
  }
  if (files_.size() > 1) {
    const std::shared_ptr<SortedFile> merged = new_file(all_erased(files_));
    merge(files_, [&](const SortedFile& /*file*/, const Item& entry) { merged->add_entry(entry); });
    merged->finish();
    files_ = {merged};
  }
  older.insert(older.end(), files_.begin(), files_.end());
  return older;
}

}  // namespace belga::store
