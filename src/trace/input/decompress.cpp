#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <limits>
#include <new>

#include "trace/input/input.hpp"

namespace belga::trace {
namespace {

// Runs a codec over streams that may be concatenated, and insists that the last one is whole.
class Decompressor : public Source {
 public:
  Decompressor(Input packed, const char* codec) : packed_(std::move(packed)), codec_(codec) {}
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;

  std::size_t read(std::span<char> into) final {
    into = into.first(std::min<std::size_t>(into.size(), 1 << 30));
    for (;;) {
      const bool last = packed_.buffered().empty() && !packed_.fill();
      if (last && whole_) return 0;
      const Step step = run(packed_.buffered(), into);
      packed_.consume(step.consumed);
      whole_ = step.whole;
      if (step.produced != 0) return step.produced;
      if (last && !whole_) {
        packed_.fail(codec_ + " data is truncated: the file ends early", ErrorCode::corruption);
      }
    }
  }

 protected:
  struct Step {
    std::size_t consumed;
    std::size_t produced;
    bool whole;
  };

  virtual Step run(std::string_view from, std::span<char> into) = 0;  // No bytes is the end.

  [[noreturn]] void fail_damaged(const std::string& why) const {
    packed_.fail("cannot unpack the " + codec_ + " data: " + why, ErrorCode::corruption);
  }

 private:
  Input packed_;
  std::string codec_;
  bool whole_ = false;
};

class Gzip : public Decompressor {
 public:
  explicit Gzip(Input packed) : Decompressor(std::move(packed), "gzip") {
    constexpr int gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Step run(std::string_view from, std::span<char> into) override {
    // Tape blocks and some copiers pad the file with zeros.
    if (stream_.total_in == 0 && from.starts_with('\0')) return {1, 0, true};
    stream_.next_in = reinterpret_cast<const Bytef*>(from.data());
    stream_.avail_in = from.size();
    stream_.next_out = reinterpret_cast<Bytef*>(into.data());
    stream_.avail_out = into.size();
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      fail_damaged(stream_.msg != nullptr ? stream_.msg : zError(status));
    }
    if (status == Z_STREAM_END) inflateReset(&stream_);
    return {from.size() - stream_.avail_in, into.size() - stream_.avail_out,
            status == Z_STREAM_END};
  }

  z_stream stream_{};
};

class Xz : public Decompressor {
 public:
  explicit Xz(Input packed) : Decompressor(std::move(packed), "xz") {
    constexpr std::uint64_t most_memory = 256 << 20;  // xz -9 needs 65 MiB.
    if (lzma_stream_decoder(&stream_, most_memory, LZMA_CONCATENATED) != LZMA_OK) {
      throw std::bad_alloc();
    }
  }
  ~Xz() override { lzma_end(&stream_); }

 private:
  Step run(std::string_view from, std::span<char> into) override {
    stream_.next_in = reinterpret_cast<const std::uint8_t*>(from.data());
    stream_.avail_in = from.size();
    stream_.next_out = reinterpret_cast<std::uint8_t*>(into.data());
    stream_.avail_out = into.size();
    const lzma_ret status = lzma_code(&stream_, from.empty() ? LZMA_FINISH : LZMA_RUN);
    if (status == LZMA_MEMLIMIT_ERROR) fail_damaged("it needs over 256 MiB; pipe it from xz -dc");
    if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) {
      fail_damaged("it is damaged");
    }
    return {from.size() - stream_.avail_in, into.size() - stream_.avail_out,
            status == LZMA_STREAM_END};
  }

  lzma_stream stream_{};
};

class Zstd : public Decompressor {
 public:
  explicit Zstd(Input packed)
      : Decompressor(std::move(packed), "zstd"), stream_(ZSTD_createDCtx()) {
    if (stream_ == nullptr) throw std::bad_alloc();
    // Trace collections use --long=31. The window's memory is touched only as data fills it.
    ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  }
  ~Zstd() override { ZSTD_freeDCtx(stream_); }

 private:
  Step run(std::string_view from, std::span<char> into) override {
    ZSTD_inBuffer in{from.data(), from.size(), 0};
    ZSTD_outBuffer out{into.data(), into.size(), 0};
    const std::size_t status = ZSTD_decompressStream(stream_, &out, &in);
    if (ZSTD_isError(status) != 0) fail_damaged(ZSTD_getErrorName(status));
    return {in.pos, out.pos, status == 0};
  }

  ZSTD_DCtx* stream_;
};

template <typename Codec>
std::unique_ptr<Source> make_codec(Input packed) {
  return std::make_unique<Codec>(std::move(packed));
}

struct Packing {
  std::string_view magic;
  const char* name;
  std::unique_ptr<Source> (*make)(Input);
};

constexpr std::array<Packing, 4> packings{{
    {"\x1F\x8B\x08", "gzip", make_codec<Gzip>},
    {"\xFD\x37zXZ", "xz", make_codec<Xz>},
    {"\x28\xB5\x2F\xFD", "zstd", make_codec<Zstd>},
    {"\x50\x2A\x4D\x18", "zstd", make_codec<Zstd>},  // The skippable frame that pzstd starts with.
}};

}  // namespace

void decompress(Input& input) {
  const std::string_view start = input.peek(16);
  for (const Packing& packing : packings) {
    if (!start.starts_with(packing.magic)) continue;
    input.note(packing.name);
    input.decode_with(packing.make);
    return;
  }
}

}  // namespace belga::trace
