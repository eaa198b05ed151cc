// Where the sort keeps what does not fit in memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

namespace belga::cli {

// A file with no name, which vanishes however the process ends. An empty directory is $TMPDIR.
class ScratchFile {
 public:
  explicit ScratchFile(const std::filesystem::path& directory);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  void read(std::uint64_t offset, std::span<char> into) const;
  void write(std::uint64_t offset, std::string_view bytes);

 private:
  [[noreturn]] void fail(const char* action) const;

  std::string directory_;
  int descriptor_;
};

// Pieces that are added, and read back whole by their offset. A few need no file.
class PieceFile {
 public:
  explicit PieceFile(std::filesystem::path directory) : directory_(std::move(directory)) {}

  std::uint64_t size() const { return written_ + newest_.size(); }
  void add(std::string_view piece);
  void read(std::uint64_t offset, std::size_t size, std::string& piece) const;

 private:
  void write_out(std::string_view bytes);

  std::filesystem::path directory_;
  std::optional<ScratchFile> file_;
  std::uint64_t written_ = 0;
  std::string newest_;
};

}  // namespace belga::cli
