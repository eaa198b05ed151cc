// Small sound stores for the fuzzers to damage, and a way to use what is left of one.
#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include <random>

#include "storage/checksum.hpp"
#include "storage/memory_device.hpp"
#include "store/access.hpp"
#include "store/admin/inspection.hpp"

namespace belga::fuzz {

inline constexpr std::size_t page_bytes = 4096;
inline constexpr unsigned image_keys = 1000;

class StringDevice final : public storage::Device {
 public:
  explicit StringDevice(std::string& bytes) : bytes_(bytes) {}

  void read(std::uint64_t offset, std::span<std::byte> into) override {
    char* to = reinterpret_cast<char*>(into.data());
    const std::size_t got = offset < bytes_.size() ? bytes_.copy(to, into.size(), offset) : 0;
    std::memset(to + got, 0, into.size() - got);
  }
  void write(std::uint64_t offset, std::span<const std::byte> from) override {
    if (offset + from.size() > size()) resize(offset + from.size());
    std::memcpy(bytes_.data() + offset, from.data(), from.size());
  }
  void sync() override {}
  std::uint64_t size() override { return bytes_.size(); }
  void resize(std::uint64_t bytes) override {
    if (bytes > 8 << 20) throw Error(ErrorCode::disk_full, "the fuzzer's disk is full");
    bytes_.resize(bytes);
  }

 private:
  std::string& bytes_;
};

// An empty string is an absent file.
struct Image {
  std::string data;
  std::string log;

  store::Header header() const { return storage::load<store::Header>(data.data()); }
  Db open(const Options& options);
};

class ImageVolume final : public storage::Volume {
 public:
  using File = std::unique_ptr<storage::Device>;
  explicit ImageVolume(Image& image) : image_(image) {}

  std::string name() const override { return "image"; }
  bool has_data() const override { return !image_.data.empty(); }
  File open_data(bool /*writable*/) override { return has_data() ? create_data() : nullptr; }
  File create_data() override { return std::make_unique<StringDevice>(image_.data); }
  bool publish_data() override { return true; }
  File open_log() override { return image_.log.empty() ? nullptr : create_log(); }
  File create_log() override { return std::make_unique<StringDevice>(image_.log); }
  void withdraw_data() noexcept override { image_.data.clear(); }
  storage::Pairing pairing() noexcept override { return storage::Pairing::together; }
  void remove_old_log() override { remove_log(); }
  void remove_log() override { image_.log.clear(); }
  void sync_names() override {}
  File open_scratch() override { return std::make_unique<storage::MemoryDevice>(); }

 private:
  Image& image_;
};

inline Db Image::open(const Options& options) {
  return store::Access::open(std::make_unique<ImageVolume>(*this), options);
}

inline std::string image_key(unsigned number) {
  return std::to_string(10000 + number) + std::string(number % 50 == 0 ? 300 : number % 7, 'k');
}

inline Options image_options(Index index = Index::btree) {
  return {.memory_bytes = 24 * page_bytes, .index = index, .sync = false, .background = false};
}

// With long values, switched paths, and clean and dirty lifted records.
inline Image make_image(Index index) {
  Image image;
  Db db = image.open(image_options(index));
  for (unsigned n = 0; n < image_keys; ++n) {
    db.put(image_key(n), std::string(n == 7 ? 34000 : n % 400 == 1 ? 3000 : 150, 'v'));
  }
  db.compact();
  std::mt19937 random;
  for (unsigned n = 0; n < 3000; ++n) {
    const std::string key = image_key(random() % (image_keys / 20) * 20);
    if (n % 4 != 0) db.get(key);
    if (n % 4 == 0) n % 32 == 0 ? db.erase(key) : db.put(key, "hot");
  }
  db.close();
  return image;
}

// With runs and the filters of leaves.
inline Image make_cold_image() {
  Image image;
  Db db = image.open(image_options(Index::adaptive));
  std::mt19937 random;
  for (unsigned n = 0; n < 12000; ++n) {
    const std::string key = image_key(random() % image_keys) + std::to_string(random() % 5);
    n % 4 == 0 ? void(db.get(key + "-")) : db.put(key, std::string(100, 'v'));
  }
  if (store::inspect(store::Access::engine(db)).figures["runs"] == 0) std::abort();
  db.close();
  return image;
}

inline Image pick_image(FuzzedDataProvider& input) {
  static const std::array images = {make_image(Index::btree), make_image(Index::belga),
                                    make_image(Index::adaptive), make_cold_image()};
  return images[input.ConsumeIntegralInRange<std::size_t>(0, images.size() - 1)];
}

// Overwrites a few bytes inside [first, first + length).
inline void scribble(FuzzedDataProvider& input, std::string& bytes, std::size_t first,
                     std::size_t length) {
  const auto at = input.ConsumeIntegralInRange<std::size_t>(0, length - 1);
  const std::size_t count = std::min(input.ConsumeIntegralInRange<std::size_t>(1, 4), length - at);
  for (char& byte : std::span(bytes).subspan(first + at, count)) {
    byte = input.ConsumeIntegral<char>();
  }
}

inline void walk(const Db& db, const std::string& key, bool forward) {
  Cursor cursor = db.scan({key});
  if (!forward) (cursor = db.scan({"", key})).seek_last();
  for (int step = 0; step < 60 && cursor.valid(); ++step) {
    forward ? cursor.next() : cursor.previous();
  }
}

inline void use_once(Db& db, FuzzedDataProvider& input) {
  const unsigned number = input.ConsumeIntegralInRange(0U, image_keys);
  const std::string key = image_key(number);
  const unsigned amount = input.ConsumeIntegral<std::uint8_t>();
  switch (input.ConsumeIntegralInRange(0, 7)) {
    case 0:
      return db.put(key + std::string(amount % 3, '+'), std::string(amount * amount / 16, 'w'));
    case 1:
      return db.erase(key);
    case 2:
      return db.erase(Range{key, image_key(number + amount)});
    case 3:
      return walk(db, key, amount % 2 == 0);
    case 4:
      if (amount >= 240) store::inspect(store::Access::engine(db));
      return amount < 8 ? db.compact() : db.sync();
    default:
      for (unsigned i = 0; i <= amount % 16; ++i) db.get(image_key((number + i * 61) % image_keys));
  }
}

// Whatever the bytes are, the store may fail only with an Error, and must go on answering.
inline void use(Image& image, FuzzedDataProvider& input) try {
  Options options = image_options();
  options.read_only = input.ConsumeIntegral<std::uint8_t>() == 1;
  Db db = image.open(options);
  for (int step = 0; step < 24 && input.remaining_bytes() > 0; ++step) {
    try {
      use_once(db, input);
    } catch (const Error&) {
    }
  }
} catch (const Error&) {
}

}  // namespace belga::fuzz
