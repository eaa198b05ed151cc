#include "store/file/header.hpp"

#include "storage/checksum.hpp"

namespace belga::store {
namespace {

std::uint64_t header_checksum(const Header& header) {
  return storage::checksum(std::as_bytes(std::span(&header, 1)).first(offsetof(Header, checksum)),
                           0);
}

bool has_magic(const Header& header) { return header.magic == Header{}.magic; }

bool is_whole(const Header& header) {
  return has_magic(header) && header.checksum == header_checksum(header);
}

// A later format may place its checksum elsewhere, so two copies that agree are believed too.
void refuse_newer(const Header& header, const Header& other, const std::string& name) {
  if (has_magic(header) && header.version > format_version &&
      (is_whole(header) || header.version == other.version)) {
    throw Error(ErrorCode::unsupported_version,
                name + " has format version " + std::to_string(header.version) +
                    ", and this release reads up to " + std::to_string(format_version) +
                    "; use a newer Belga");
  }
}

void check_fields(const Header& header, std::uint64_t file_bytes, const std::string& name) {
  const bool can_escape = header.version == 1
                              ? header.escape_bytes == 0
                              : header.escape_bytes > 0 && header.escape_bytes <= max_escape_bytes;
  if (header.version == 0 || !can_escape || header.generation >= first_private_generation / 2 ||
      !valid_page_bytes(header.page_bytes) || header.ledger_level > max_ledger_level ||
      header.index > static_cast<unsigned>(Index::adaptive)) {
    throw Error(ErrorCode::corruption, name + " is damaged: its header has impossible values");
  }
  const std::uint64_t needed = std::uint64_t{header.file_pages} * header.page_bytes;
  if (file_bytes < needed) {
    throw Error(ErrorCode::corruption, name + " is damaged: it is cut short, with " +
                                           std::to_string(file_bytes) + " of its " +
                                           std::to_string(needed) + " bytes");
  }
}

}  // namespace

FoundHeader read_header(storage::Device& device, const std::string& name) {
  const storage::AlignedBuffer buffer(header_copies * header_bytes);
  device.read(0, buffer.span());
  const std::array copies = {load<Header>(buffer.data()),
                             load<Header>(buffer.data() + header_bytes)};
  if (!has_magic(copies[0]) && !has_magic(copies[1])) {
    throw Error(ErrorCode::not_a_store,
                name + " is not a Belga store" + (device.size() == 0 ? ": it is empty" : ""));
  }
  refuse_newer(copies[0], copies[1], name);
  refuse_newer(copies[1], copies[0], name);
  if (!is_whole(copies[0]) && !is_whole(copies[1])) {
    throw Error(ErrorCode::corruption, name + " is damaged: both headers fail their checksums");
  }
  const bool second_is_newer = is_whole(copies[1]) && copies[1].checkpoint > copies[0].checkpoint;
  const std::size_t best = !is_whole(copies[0]) || second_is_newer ? 1 : 0;
  check_fields(copies[best], device.size(), name);

  FoundHeader found{copies[best], std::nullopt, !is_whole(copies[1 - best])};
  if (found.odd_copy_damaged || copies[0].checksum != copies[1].checksum) found.odd_copy = 1 - best;
  return found;
}

void HeaderImage::write(storage::Device& device, std::size_t copy) {
  header_.checksum = header_checksum(header_);
  device.write(copy * header_bytes, buffer_.span());
}

}  // namespace belga::store
