#pragma once

#include <filesystem>
#include <fstream>
#include <map>

#include "belga/figures.hpp"

namespace belga::replayer {

// The results of finished runs, one JSON line each, from which an interrupted experiment resumes.
// A line that was cut short, or written by another version, only means that its run is repeated.
// Each shard writes a file of its own, so that machines need not agree on appends, and all are
// read.
class Journal {
 public:
  static constexpr const char* main_file = "runs.jsonl";
  static std::string shard_file(std::uint64_t shard, std::uint64_t shards);

  explicit Journal(const std::filesystem::path& path);  // Of the file to add to.

  const Figures* find(const std::string& identity) const;
  void add(const std::string& identity, const Figures& result);
  const std::filesystem::path& path() const { return path_; }
  bool has_shards() const { return has_shards_; }

 private:
  void read(const std::filesystem::path& path);

  std::filesystem::path path_;
  std::ofstream file_;
  std::map<std::string, Figures> results_;
  bool has_shards_ = false;
};

}  // namespace belga::replayer
