#include "cli/load/record_sorter.hpp"

#include <cstring>
#include <tuple>

namespace belga::cli {
namespace {

template <typename T>
void append_raw(std::string& out, const T& fields) {
  out.append(reinterpret_cast<const char*>(&fields), sizeof fields);
}

template <typename T>
T read_raw(const char* at) {
  T fields;
  std::memcpy(&fields, at, sizeof fields);
  return fields;
}

struct Extent {
  std::uint64_t offset;
  std::uint64_t bytes;
};

struct ItemHead {
  std::uint16_t key_bytes;
  std::uint16_t payload_bytes : 15;
  std::uint16_t value_elsewhere : 1;
};

// Takes items that are in order already, and are the first of the input.
class AscendingRun : public Run {
 public:
  explicit AscendingRun(const std::filesystem::path& scratch_directory)
      : file_(scratch_directory) {}

  void push(const SortItem& item) override {
    constexpr std::size_t block_bytes = 64 << 10;
    append_raw(block_,
               ItemHead{static_cast<std::uint16_t>(item.key.size()),
                        static_cast<std::uint16_t>(item.payload.size()), item.value_elsewhere});
    (block_ += item.key) += item.payload;
    if (block_.size() >= block_bytes) end_block();
  }

  void sort() override { end_block(); }

  std::optional<SortItem> next() override {
    if (used_ == block_.size()) {
      if (blocks_read_ == blocks_.size()) return std::nullopt;
      const auto [offset, bytes] = blocks_[blocks_read_++];
      file_.read(offset, bytes, block_);
      used_ = 0;
    }
    const auto head = read_raw<ItemHead>(&block_[used_]);
    const std::string_view rest = std::string_view(block_).substr(used_ + sizeof head);
    used_ += sizeof head + head.key_bytes + head.payload_bytes;
    return SortItem{rest.substr(0, head.key_bytes), rest.substr(head.key_bytes, head.payload_bytes),
                    head.value_elsewhere != 0, ++order_};
  }

 private:
  void end_block() {
    if (block_.empty()) return;
    blocks_.push_back({file_.size(), block_.size()});
    file_.add(block_);
    block_.clear();
  }

  PieceFile file_;
  std::vector<Extent> blocks_;
  std::size_t blocks_read_ = 0;
  std::string block_;
  std::size_t used_ = 0;
  std::uint64_t order_ = 0;
};

}  // namespace

RecordSorter::RecordSorter(std::size_t memory_bytes, std::filesystem::path scratch_directory)
    : memory_bytes_(memory_bytes),
      scratch_directory_(std::move(scratch_directory)),
      large_values_(scratch_directory_) {
  runs_[0] = std::make_unique<AscendingRun>(scratch_directory_);
}

void RecordSorter::add(const Record& record) {
  ascending_ = ascending_ && record.key >= key_;
  if (ascending_) key_ = record.key;
  SortItem item{record.key, record.value, false, ++added_};
  if (record.key.size() + record.value.size() > large_item_bytes) {
    value_.clear();
    append_raw(value_, Extent{large_values_.size(), record.value.size()});
    large_values_.add(record.value);
    item.payload = value_;
    item.value_elsewhere = true;
  }
  run_for(item).push(item);
}

Run& RecordSorter::run_for(const SortItem& item) {
  constexpr std::size_t least_sorter_bytes = 1 << 20;
  if (ascending_) return *runs_[0];
  const std::size_t bytes = item.key.size() + item.payload.size();
  std::unique_ptr<Run>& run = runs_[bytes <= small_item_bytes    ? 1
                                    : bytes <= medium_item_bytes ? 2
                                                                 : 3];
  if (!run) {
    run = make_stxxl_run(bytes, std::max(memory_bytes_ / (run_count - 1), least_sorter_bytes),
                         scratch_directory_);
  }
  return *run;
}

void RecordSorter::finish() {
  for (std::size_t at = 0; at < run_count; ++at) {
    if (!runs_[at]) continue;
    runs_[at]->sort();
    heads_[at] = runs_[at]->next();
  }
}

std::optional<std::size_t> RecordSorter::first_run() const {
  std::optional<std::size_t> first;
  const auto rank = [this](std::size_t at) { return std::tie(heads_[at]->key, heads_[at]->order); };
  for (std::size_t at = 0; at < run_count; ++at) {
    if (heads_[at] && (!first || rank(at) < rank(*first))) first = at;
  }
  return first;
}

std::optional<Record> RecordSorter::next() {
  std::optional<std::size_t> run = first_run();
  if (!run) return std::nullopt;
  key_ = heads_[*run]->key;
  bool value_elsewhere = false;
  for (; run && heads_[*run]->key == key_; run = first_run()) {
    value_ = heads_[*run]->payload;
    value_elsewhere = heads_[*run]->value_elsewhere;
    heads_[*run] = runs_[*run]->next();
  }
  if (value_elsewhere) {
    const auto [offset, bytes] = read_raw<Extent>(value_.data());
    large_values_.read(offset, bytes, value_);
  }
  return Record{key_, value_};
}

}  // namespace belga::cli
