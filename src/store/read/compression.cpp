#include "store/read/compression.hpp"

#include <zdict.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <utility>

#include "belga/db.hpp"
#include "storage/bytes.hpp"

namespace belga::store {
namespace {

constexpr int zstd_level = 3;
constexpr int widest_window_log = 23;  // More than that level uses.
constexpr char not_packed = 0;
constexpr std::size_t magic_bytes = sizeof(std::uint32_t);

template <typename T>
ZstdOwned<T> owned(T* made) {
  if (made == nullptr) throw std::bad_alloc();
  return ZstdOwned<T>(made);
}

[[noreturn]] void throw_bad_value() {
  throw Error(ErrorCode::corruption, "the store is damaged: a compressed value cannot be unpacked");
}

bool failed(std::size_t result) {
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  return ZSTD_isError(result) != 0;
}

std::string whole_frame(std::string_view stored) {
  std::string frame(magic_bytes + stored.size() - 1, '\0');
  storage::save<std::uint32_t>(frame.data(), ZSTD_MAGICNUMBER);
  stored.copy(frame.data() + magic_bytes, stored.size(), 1);
  return frame;
}

// The size that a frame claims is believed only as far as its bytes bear it out.
void unpack_in_steps(ZSTD_DCtx* context, std::string_view frame, std::size_t size,
                     std::size_t first_bytes, std::string& value) {
  ZSTD_inBuffer in{frame.data(), frame.size(), 0};
  ZSTD_outBuffer out{nullptr, 0, 0};
  for (std::size_t wanted = 1; wanted != 0;) {
    if (out.pos < out.size || out.pos == size) throw_bad_value();
    value.resize(std::min(size, std::max(2 * out.pos, first_bytes)));
    out = {value.data(), value.size(), out.pos};
    wanted = ZSTD_decompressStream(context, &out, &in);
    if (failed(wanted)) throw_bad_value();
  }
  if (out.pos != size) throw_bad_value();
}

}  // namespace

void ZstdDeleter::operator()(ZSTD_CCtx* context) const { ZSTD_freeCCtx(context); }
void ZstdDeleter::operator()(ZSTD_CDict* dictionary) const { ZSTD_freeCDict(dictionary); }
void ZstdDeleter::operator()(ZSTD_DCtx* context) const { ZSTD_freeDCtx(context); }
void ZstdDeleter::operator()(ZSTD_DDict* dictionary) const { ZSTD_freeDDict(dictionary); }

// A dictionary helps only at the start of a value.
void Sample::add(std::string_view value) {
  constexpr std::size_t longest_bytes = std::size_t{16} << 10;
  if (value.empty() || is_full()) return;
  sizes_.push_back(std::min(value.size(), longest_bytes));
  bytes_ += value.substr(0, longest_bytes);
}

std::string Sample::train() const {
  constexpr std::size_t least_bytes = 1024;
  constexpr std::size_t most_bytes = std::size_t{110} << 10;
  if (bytes_.size() / 24 < least_bytes) return "";
  std::string dictionary(std::min(bytes_.size() / 24, most_bytes), '\0');
  const std::size_t size = ZDICT_trainFromBuffer(dictionary.data(), dictionary.size(),
                                                 bytes_.data(), sizes_.data(), sizes_.size());
  if (failed(size)) return "";
  dictionary.resize(size);

  // It must save more than its own size on the sample alone.
  std::array packers = {Packer(Dictionaries()), Packer(Dictionaries{dictionary})};
  std::ptrdiff_t saved = 0;
  std::size_t at = 0;
  for (const std::size_t length : sizes_) {
    const std::string_view value =
        std::string_view(bytes_).substr(std::exchange(at, at + length), length);
    saved += packers[0].pack(value).size() - packers[1].pack(value).size();
    if (saved > static_cast<std::ptrdiff_t>(size)) return dictionary;
  }
  return "";
}

PackingContext::PackingContext() : zstd(owned(ZSTD_createCCtx())) {
  ZSTD_CCtx_setParameter(zstd.get(), ZSTD_c_compressionLevel, zstd_level);
  ZSTD_CCtx_setParameter(zstd.get(), ZSTD_c_dictIDFlag, 0);
}

Packer::Packer(const Dictionaries& dictionaries, std::shared_ptr<PackingContext> context)
    : context_(std::move(context)) {
  const std::string_view dictionary =
      dictionaries.empty() ? std::string_view() : dictionaries.back();
  mark_ = static_cast<char>(dictionary.empty() ? 1 : dictionaries.size() + 1);
  if (!dictionary.empty())
    dictionary_ = owned(ZSTD_createCDict(dictionary.data(), dictionary.size(), zstd_level));
}

std::size_t Packer::memory_bytes() const {
  return sizeof *this + ZSTD_sizeof_CDict(dictionary_.get());
}

// The mark takes the place of the magic's last byte. A frame that does not fit saves nothing.
std::string_view Packer::pack(std::string_view value) {
  ZSTD_CCtx* const zstd = context_->zstd.get();
  std::string& packed = context_->packed;
  constexpr std::size_t kept_bytes = std::size_t{1} << 20;
  if (packed.capacity() > std::max(kept_bytes, 2 * value.size())) std::string().swap(packed);
  constexpr std::size_t working_room = 32;  // zstd wants some beyond what it ends up using.
  packed.resize(value.size() + working_room);
  ZSTD_CCtx_reset(zstd, ZSTD_reset_session_only);
  ZSTD_CCtx_refCDict(zstd, dictionary_.get());
  const std::size_t size =
      ZSTD_compress2(zstd, packed.data(), packed.size(), value.data(), value.size());
  if (failed(size) || size - magic_bytes >= value.size()) {
    return packed.assign(1, not_packed).append(value);
  }
  packed[magic_bytes - 1] = mark_;
  return std::string_view(packed).substr(magic_bytes - 1, size - magic_bytes + 1);
}

ZstdOwned<ZSTD_DCtx> UnpackingContexts::borrow() {
  {
    const std::lock_guard lock(mutex_);
    if (spare_count_ > 0) return std::move(spare_[--spare_count_]);
  }
  return owned(ZSTD_createDCtx());
}

void UnpackingContexts::give_back(ZstdOwned<ZSTD_DCtx> context) noexcept {
  const std::lock_guard lock(mutex_);
  if (spare_count_ < spare_.size()) spare_[spare_count_++] = std::move(context);
}

Unpacker::Unpacker(Dictionaries dictionaries, UnpackingContexts& contexts)
    : dictionaries_(std::move(dictionaries)), contexts_(contexts) {
  for (const std::string& each : dictionaries_) {
    digested_.push_back(each.empty() ? nullptr : owned(ZSTD_createDDict(each.data(), each.size())));
  }
}

std::size_t Unpacker::memory_bytes() const {
  std::size_t bytes = sizeof *this;
  for (std::size_t n = 0; n < dictionaries_.size(); ++n)
    bytes += dictionaries_[n].size() + ZSTD_sizeof_DDict(digested_[n].get());
  return bytes;
}

std::size_t Unpacker::size_of(std::string_view head, std::size_t stored_bytes) {
  if (head.empty()) throw_bad_value();
  if (head[0] == not_packed) return stored_bytes - 1;
  constexpr std::size_t longest_header_bytes = 11;
  const std::string header = whole_frame(head.substr(0, longest_header_bytes));
  const unsigned long long size = ZSTD_getFrameContentSize(header.data(), header.size());
  if (size > max_value_bytes) throw_bad_value();  // So are "unknown" and "error".
  return size;
}

void Unpacker::unpack(std::string_view stored, std::string& value) const {
  const std::size_t size = size_of(stored, stored.size());
  const std::size_t mark = static_cast<unsigned char>(stored[0]);
  if (mark == not_packed) return static_cast<void>(value.assign(stored.substr(1)));
  if (mark - 1 > digested_.size()) throw_bad_value();
  const ZSTD_DDict* dictionary = mark > 1 ? digested_[mark - 2].get() : nullptr;
  const std::string frame = whole_frame(stored);
  const std::size_t believed_bytes = std::max(16 * stored.size(), std::size_t{1} << 20);
  if (size > believed_bytes) {
    const ZstdOwned<ZSTD_DCtx> context = owned(ZSTD_createDCtx());  // It would keep its window.
    ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax, widest_window_log);
    ZSTD_DCtx_refDDict(context.get(), dictionary);
    return unpack_in_steps(context.get(), frame, size, believed_bytes, value);
  }
  value.resize(size);
  ZstdOwned<ZSTD_DCtx> context = contexts_.borrow();
  const std::size_t result = ZSTD_decompress_usingDDict(context.get(), value.data(), size,
                                                        frame.data(), frame.size(), dictionary);
  contexts_.give_back(std::move(context));
  if (failed(result) || result != size) throw_bad_value();
}

}  // namespace belga::store
