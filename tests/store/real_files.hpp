#pragma once

#include <set>

#include "harness/store_support.hpp"

namespace belga::test {

inline std::set<std::string> names_in(const TempDir& directory) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(directory.path())) {
    names.insert(entry.path().filename());
  }
  return names;
}

// Each file in the directory, with its bytes.
inline Contents files_in(const TempDir& directory) {
  Contents files;
  for (const std::string& name : names_in(directory)) files[name] = read_file(directory / name);
  return files;
}

// The files of an open store, as a kill would leave them.
inline void copy_with_log(const std::string& from, const std::string& to) {
  std::filesystem::copy_file(from, to);
  std::filesystem::copy_file(from + "-wal", to + "-wal");
}

inline void run_zstd(const std::string& flag, const std::string& from, const std::string& to) {
  const std::string command = "zstd -q " + flag + " '" + from + "' -o '" + to + "' </dev/null";
  ASSERT_EQ(std::system(command.c_str()), 0) << command;
}

}  // namespace belga::test
