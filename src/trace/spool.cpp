#include "trace/spool.hpp"

#include <algorithm>

#include "storage/bytes.hpp"
#include "storage/scratch_disk.hpp"

namespace belga::trace {

Spool::Spool(std::filesystem::path scratch_directory) : directory_(std::move(scratch_directory)) {}
Spool::Spool(Spool&&) noexcept = default;
Spool::~Spool() = default;

void Spool::append(std::string_view bytes) {
  constexpr std::size_t most_tail_bytes = 512 << 10;
  if (tail_.size() + bytes.size() > most_tail_bytes) {
    write_to_file(tail_);
    tail_.clear();
  }
  if (bytes.size() > most_tail_bytes) {
    write_to_file(bytes);
  } else {
    tail_ += bytes;
  }
}

void Spool::write_to_file(std::string_view bytes) {
  if (bytes.empty()) return;
  if (!file_) file_ = storage::open_scratch_device(storage::DeviceKind::buffered, directory_);
  file_->write(file_bytes_, storage::bytes_of(bytes));
  file_bytes_ += bytes.size();
}

void Spool::read(std::uint64_t offset, std::size_t size, std::string& into) const {
  into.resize(size);
  const std::size_t from_file = std::min(size, file_bytes_ - std::min(offset, file_bytes_));
  if (from_file != 0) file_->read(offset, std::as_writable_bytes(std::span(into).first(from_file)));
  if (from_file != size) {
    tail_.copy(into.data() + from_file, size - from_file, offset + from_file - file_bytes_);
  }
}

void Spool::append_block(std::string_view bytes) {
  const std::uint64_t size = bytes.size();
  append({reinterpret_cast<const char*>(&size), sizeof size});
  append(bytes);
}

void Spool::read_block(std::uint64_t& offset, std::string& into) const {
  read(offset, sizeof(std::uint64_t), into);
  const auto size = storage::load<std::uint64_t>(into.data());
  read(offset + sizeof size, size, into);
  offset += sizeof size + size;
}

}  // namespace belga::trace
