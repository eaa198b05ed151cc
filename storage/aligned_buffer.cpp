#include "storage/aligned_buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "belga/error.hpp"

namespace belga::storage {

AlignedBuffer::AlignedBuffer(std::size_t bytes) : size_(bytes) {
  void* memory = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    throw Error(ErrorCode::limit_exceeded, "cannot allocate " + std::to_string(bytes) +
                                               " bytes; choose a smaller memory budget");
  }
  data_ = static_cast<std::byte*>(memory);
  constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
  if (bytes >= 2 * huge_page_bytes) ::madvise(memory, bytes, MADV_HUGEPAGE);  // Only a hint.
}

AlignedBuffer::~AlignedBuffer() { ::munmap(data_, size_); }

bool AlignedBuffer::wipe_in_children() const {
  return ::madvise(data_, size_, MADV_WIPEONFORK) == 0;
}

void AlignedBuffer::give_back(std::span<std::byte> part) {
  if (part.size() % ::getpagesize() == 0) ::madvise(part.data(), part.size(), MADV_DONTNEED);
}

}  // namespace belga::storage
