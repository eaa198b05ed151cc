#include "cli/load/record_sorter.hpp"

#include <tuple>

namespace belga::cli {
namespace {

// Takes items that are in order already, and are the first of the input.
class AscendingRun : public Run {
 public:
  explicit AscendingRun(const std::filesystem::path& scratch_directory)
      : spool_(scratch_directory) {}

  void push(const SortItem& item) override {
    constexpr std::size_t block_bytes = 64 << 10;
    block_ += static_cast<char>(item.value_elsewhere);
    trace::append_sized(block_, item.key);
    trace::append_sized(block_, item.payload);
    if (block_.size() >= block_bytes) end_block();
  }

  void sort() override { end_block(); }

  std::optional<SortItem> next() override {
    if (used_ == block_.size()) {
      if (offset_ == spool_.size()) return std::nullopt;
      spool_.read_block(offset_, block_);
      used_ = 0;
    }
    const char* at = block_.data() + used_;
    const bool value_elsewhere = *at++ != 0;
    const SortItem item{trace::take_sized(at), trace::take_sized(at), value_elsewhere, ++order_};
    used_ = at - block_.data();
    return item;
  }

 private:
  void end_block() {
    if (!block_.empty()) spool_.append_block(block_);
    block_.clear();
  }

  trace::Spool spool_;
  std::string block_;
  std::size_t used_ = 0;
  std::uint64_t offset_ = 0;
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
    trace::append_varint(value_, large_values_.size());
    trace::append_varint(value_, record.value.size());
    large_values_.append(record.value);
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
    const char* at = value_.data();
    const std::uint64_t offset = trace::take_varint(at);
    const std::size_t size = trace::take_varint(at);
    large_values_.read(offset, size, value_);
  }
  return Record{key_, value_};
}

}  // namespace belga::cli
