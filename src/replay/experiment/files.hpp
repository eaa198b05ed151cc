#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <system_error>

#include "belga/error.hpp"

namespace belga::replayer {

[[noreturn]] inline void fail_on_file(const std::string& action, const std::filesystem::path& path,
                                      int cause = errno) {
  throw Error(ErrorCode::io, "cannot " + action + " " + path.string() + ": " +
                                 std::generic_category().message(cause));
}

inline std::set<std::filesystem::path> files_in(const std::filesystem::path& directory) {
  std::set<std::filesystem::path> files;
  std::error_code error;
  for (std::filesystem::directory_iterator at(directory, error), end; !error && at != end;
       at.increment(error)) {
    files.insert(at->path());
  }
  if (error) fail_on_file("list", directory, error.value());
  return files;
}

inline std::string read_whole_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) fail_on_file("read", path);
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

inline void write_whole_file(const std::filesystem::path& path, const std::string& text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file) fail_on_file("write", path);
}

}  // namespace belga::replayer
