// The values of a compressed table. Each begins with a byte: zero if the value follows as it is,
// and otherwise one more than the number of its dictionary, of which zero is none. Then follows a
// zstd frame that tells its size, without the four bytes that every frame begins with.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

struct ZSTD_CCtx_s;
struct ZSTD_CDict_s;
struct ZSTD_DCtx_s;
struct ZSTD_DDict_s;

namespace belga::store {

struct ZstdDeleter {
  void operator()(ZSTD_CCtx_s* context) const;
  void operator()(ZSTD_CDict_s* dictionary) const;
  void operator()(ZSTD_DCtx_s* context) const;
  void operator()(ZSTD_DDict_s* dictionary) const;
};
template <typename T>
using ZstdOwned = std::unique_ptr<T, ZstdDeleter>;

// A table's, oldest first. An empty one stands for a training that gave none.
using Dictionaries = std::vector<std::string>;
inline constexpr std::size_t most_dictionaries = 2;

// Values to train on.
class Sample {
 public:
  static constexpr std::size_t enough_bytes = std::size_t{4} << 20;

  void add(std::string_view value);
  bool is_full() const { return bytes_.size() >= enough_bytes; }
  // Empty if they are too few, or have too little in common.
  std::string train() const;

 private:
  std::string bytes_;
  std::vector<std::size_t> sizes_;
};

// Working space for packing, which many packers may use in turn.
struct PackingContext {
  PackingContext();

  ZstdOwned<ZSTD_CCtx_s> zstd;
  std::string packed;
};

// Compresses with the last of a table's dictionaries, for one thread at a time.
class Packer {
 public:
  explicit Packer(const Dictionaries& dictionaries,
                  std::shared_ptr<PackingContext> context = std::make_shared<PackingContext>());

  // The result lasts until the context's next use.
  std::string_view pack(std::string_view value);
  std::size_t memory_bytes() const;

 private:
  ZstdOwned<ZSTD_CDict_s> dictionary_;
  std::shared_ptr<PackingContext> context_;
  char mark_;
};

// Working space for unpacking, which threads borrow in turn.
class UnpackingContexts {
 public:
  ZstdOwned<ZSTD_DCtx_s> borrow();
  void give_back(ZstdOwned<ZSTD_DCtx_s> context) noexcept;

 private:
  std::mutex mutex_;
  std::array<ZstdOwned<ZSTD_DCtx_s>, 8> spare_;
  std::size_t spare_count_ = 0;
};

// One table's dictionaries. Any thread may use it.
class Unpacker {
 public:
  Unpacker(Dictionaries dictionaries, UnpackingContexts& contexts);

  const Dictionaries& dictionaries() const { return dictionaries_; }
  std::size_t memory_bytes() const;
  // `stored` must not lie in `value`.
  void unpack(std::string_view stored, std::string& value) const;
  static bool may_be_packed(std::string_view stored) {
    return !stored.empty() && static_cast<unsigned char>(stored[0]) <= most_dictionaries + 1;
  }
  // From the first least_head_bytes of a stored value, and its length.
  static std::size_t size_of(std::string_view head, std::size_t stored_bytes);

 private:
  Dictionaries dictionaries_;
  std::vector<ZstdOwned<ZSTD_DDict_s>> digested_;
  UnpackingContexts& contexts_;
};

}  // namespace belga::store
