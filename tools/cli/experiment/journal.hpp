#pragma once

#include <filesystem>
#include <fstream>
#include <map>

#include "cli/output.hpp"

namespace belga::cli {

// The results of finished runs, one JSON line each, from which an interrupted experiment resumes.
// A line that was cut short, or written by another version, only means that its run is repeated.
class Journal {
 public:
  explicit Journal(const std::filesystem::path& path);

  const Figures* find(const std::string& identity) const;
  void add(const std::string& identity, const Figures& result);

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  std::map<std::string, Figures> results_;
};

}  // namespace belga::cli
