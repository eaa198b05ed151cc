#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace belga::storage {
class Device;
}

namespace belga::trace {

// Bytes that are appended and read back later. All but the newest are in a scratch file with no
// name, so memory does not grow. Several threads may read at once.
class Spool {
 public:
  explicit Spool(std::filesystem::path scratch_directory);  // Empty is $TMPDIR.
  Spool(Spool&&) noexcept;
  ~Spool();

  void append(std::string_view bytes);
  std::uint64_t size() const { return file_bytes_ + tail_.size(); }
  void read(std::uint64_t offset, std::size_t size, std::string& into) const;

  // The same with a length before the bytes. Reading moves `offset` past the block.
  void append_block(std::string_view bytes);
  void read_block(std::uint64_t& offset, std::string& into) const;

 private:
  void write_to_file(std::string_view bytes);

  std::filesystem::path directory_;
  std::unique_ptr<storage::Device> file_;
  std::uint64_t file_bytes_ = 0;
  std::string tail_;
};

inline void append_varint(std::string& out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) out += static_cast<char>(number | 0x80);
  out += static_cast<char>(number);
}

inline void append_sized(std::string& out, std::string_view bytes) {
  append_varint(out, bytes.size());
  out += bytes;
}

// These two are for bytes that this process wrote, and check nothing.
inline std::uint64_t take_varint(const char*& at) {
  std::uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(*at++);
    number |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

inline std::string_view take_sized(const char*& at) {
  const std::size_t size = take_varint(at);
  at += size;
  return {at - size, size};
}

}  // namespace belga::trace
