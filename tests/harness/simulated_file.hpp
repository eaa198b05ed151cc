#pragma once

#include <array>
#include <memory>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <vector>

namespace belga::test {

// The bytes of a file. Copies share their blocks, so thousands of them are cheap.
class FileImage {
 public:
  std::uint64_t size() const { return size_; }
  void read(std::uint64_t offset, std::span<std::byte> into) const;
  void write(std::uint64_t offset, std::span<const std::byte> from);
  void resize(std::uint64_t bytes);

 private:
  static constexpr std::size_t block_bytes = 4096;
  using Block = std::array<std::byte, block_bytes>;
  Block& own_block(std::size_t index);

  std::vector<std::shared_ptr<Block>> blocks_;  // Null is zeros.
  std::uint64_t size_ = 0;
};

// A file as programs see it, and what the disk has of it.
class SimulatedFile {
 public:
  SimulatedFile() = default;
  explicit SimulatedFile(const FileImage& synced) : visible_(synced), durable_(synced) {}

  const FileImage& visible() const { return visible_; }
  void write(std::uint64_t offset, std::span<const std::byte> from);
  void resize(std::uint64_t bytes);
  void sync();
  // As on Linux: what was not written stays visible, and no later sync writes it.
  void fail_sync(std::mt19937_64& random);
  // As on btrfs: if the name of a file that had none is synced before the file is synced again, a
  // power cut leaves it empty.
  void link() { link_ = Link::unsynced; }
  void sync_name() { link_ = link_ == Link::synced ? link_ : Link::without_contents; }
  void flip_bits(std::uint64_t offset, std::byte mask);

  // Each unsynced change is kept, dropped or torn. Tearing harms only the bytes of that write.
  FileImage after_power_cut(std::mt19937_64& random) const;

 private:
  struct Change {
    std::uint64_t offset;
    std::shared_ptr<const std::vector<std::byte>> bytes;  // Null resizes the file to `offset`.

    void apply(FileImage& image) const;
    void tear(FileImage& image, std::mt19937_64& random) const;
  };

  enum class Link { synced, unsynced, without_contents };

  Link link_ = Link::synced;
  FileImage visible_;
  FileImage durable_;
  std::vector<Change> unsynced_;
  bool has_lost_changes_ = false;
};

}  // namespace belga::test
