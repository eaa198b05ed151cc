#include "harness/simulated_file.hpp"

#include <algorithm>

#include "harness/unshared.hpp"
#include "storage/bytes.hpp"

namespace belga::test {

void FileImage::read(std::uint64_t offset, std::span<std::byte> into) const {
  for (std::size_t part = 0; !into.empty(); offset += part, into = into.subspan(part)) {
    const std::size_t index = offset / block_bytes;
    part = std::min(into.size(), block_bytes - offset % block_bytes);
    if (index < blocks_.size() && blocks_[index]) {
      std::memcpy(into.data(), blocks_[index]->data() + offset % block_bytes, part);
    } else {
      std::memset(into.data(), 0, part);
    }
  }
}

void FileImage::write(std::uint64_t offset, std::span<const std::byte> from) {
  if (!from.empty() && offset + from.size() > size_) resize(offset + from.size());
  for (std::size_t part = 0; !from.empty(); offset += part, from = from.subspan(part)) {
    part = std::min(from.size(), block_bytes - offset % block_bytes);
    std::memcpy(own_block(offset / block_bytes).data() + offset % block_bytes, from.data(), part);
  }
}

void FileImage::resize(std::uint64_t bytes) {
  blocks_.resize(storage::divide_up(bytes, block_bytes));
  if (const std::size_t tail = bytes % block_bytes; bytes < size_ && tail != 0) {
    std::memset(own_block(blocks_.size() - 1).data() + tail, 0, block_bytes - tail);
  }
  size_ = bytes;
}

FileImage::Block& FileImage::own_block(std::size_t index) {
  std::shared_ptr<Block>& block = blocks_[index];
  if (!block) block = std::make_shared<Block>();
  return unshared(block);
}

void SimulatedFile::Change::apply(FileImage& image) const {
  bytes ? image.write(offset, *bytes) : image.resize(offset);
}

void SimulatedFile::Change::tear(FileImage& image, std::mt19937_64& random) const {
  if (!bytes || bytes->empty()) return;
  const std::span<const std::byte> all = *bytes;
  const std::size_t cut = random() % all.size();
  switch (random() % 3) {
    case 0:
      return image.write(offset, all.first(cut));
    case 1: {
      constexpr std::size_t sector_bytes = 512;
      for (std::size_t at = 0, part = 0; at < all.size(); at += part) {
        part = std::min(all.size() - at, sector_bytes - (offset + at) % sector_bytes);
        if (random() % 2 == 0) image.write(offset + at, all.subspan(at, part));
      }
      return;
    }
    default:
      std::vector<std::byte> noise(std::min<std::size_t>(all.size() - cut, 1 + random() % 64));
      for (std::byte& byte : noise) byte = static_cast<std::byte>(random());
      image.write(offset, all);
      image.write(offset + cut, noise);
  }
}

void SimulatedFile::write(std::uint64_t offset, std::span<const std::byte> from) {
  unsynced_.push_back({offset, std::make_shared<std::vector<std::byte>>(from.begin(), from.end())});
  unsynced_.back().apply(visible_);
}

void SimulatedFile::resize(std::uint64_t bytes) {
  unsynced_.push_back({bytes, nullptr});
  unsynced_.back().apply(visible_);
}

void SimulatedFile::sync() {
  if (has_lost_changes_) {
    for (const Change& change : unsynced_) change.apply(durable_);
  } else {
    durable_ = visible_;
  }
  link_ = Link::synced;
  unsynced_.clear();
}

void SimulatedFile::fail_sync(std::mt19937_64& random) {
  durable_ = after_power_cut(random);
  unsynced_.clear();
  has_lost_changes_ = true;
}

void SimulatedFile::flip_bits(std::uint64_t offset, std::byte mask) {
  for (FileImage* image : {&visible_, &durable_}) {
    std::byte byte{};
    image->read(offset, {&byte, 1});
    byte ^= mask;
    image->write(offset, {&byte, 1});
  }
}

FileImage SimulatedFile::after_power_cut(std::mt19937_64& random) const {
  if (link_ == Link::without_contents) return {};
  // With fixed odds, a long run of writes would never be kept or lost as a whole.
  struct Percentages {
    unsigned kept;
    unsigned torn;
  };
  constexpr Percentages mixes[] = {{0, 0}, {100, 0}, {0, 100}, {34, 33}, {50, 0}, {90, 5}, {98, 1}};
  const Percentages mix = mixes[random() % std::size(mixes)];
  FileImage image = durable_;
  for (const Change& change : unsynced_) {
    const unsigned draw = random() % 100;
    if (draw < mix.kept) {
      change.apply(image);
    } else if (draw < mix.kept + mix.torn) {
      change.tear(image, random);
    }
  }
  return image;
}

}  // namespace belga::test
