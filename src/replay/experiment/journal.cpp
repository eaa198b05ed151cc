#include "replay/experiment/journal.hpp"

#include <fnmatch.h>
#include <nlohmann/json.hpp>

#include "replay/experiment/files.hpp"
#include "trace/escape.hpp"

namespace belga::replayer {
namespace {

using JournalLine = nlohmann::ordered_json;

// The number after the version rises when the same run comes to give other figures.
std::string journal_key(const std::string& identity) {
  return BELGA_VERSION "/2 " + trace::escaped(identity);
}

Figures figures_of(const JournalLine& result) {
  Figures figures;
  for (const auto& item : result.items()) {
    const JournalLine& value = item.value();
    if (value.is_number_unsigned()) figures.push_back({item.key(), value.get<std::uint64_t>()});
    if (value.is_number_float()) figures.push_back({item.key(), value.get<double>()});
    if (value.is_string()) figures.push_back({item.key(), value.get<std::string>()});
  }
  return figures;
}

}  // namespace

std::string Journal::shard_file(std::uint64_t shard, std::uint64_t shards) {
  return "runs-" + std::to_string(shard) + "-of-" + std::to_string(shards) + ".jsonl";
}

Journal::Journal(const std::filesystem::path& path) : path_(path), file_(path, std::ios::app) {
  if (!file_) fail_on_file("write", path_);
  for (const std::filesystem::path& other : files_in(path.parent_path())) {
    const bool is_shard = ::fnmatch("runs-*-of-*.jsonl", other.filename().c_str(), 0) == 0;
    if (is_shard || other.filename() == main_file) read(other);
    has_shards_ |= is_shard;
  }
}

void Journal::read(const std::filesystem::path& path) {
  std::ifstream earlier(path);
  if (!earlier) fail_on_file("read", path);
  for (std::string text; std::getline(earlier, text);) {
    if (earlier.eof() && path == path_) file_ << '\n';
    JournalLine line = JournalLine::parse(text, nullptr, false);
    if (!line.is_object() || !line["run"].is_string() || !line["result"].is_object()) continue;
    results_[line["run"].get<std::string>()] = figures_of(line["result"]);
  }
}

const Figures* Journal::find(const std::string& identity) const {
  const auto at = results_.find(journal_key(identity));
  return at == results_.end() ? nullptr : &at->second;
}

void Journal::add(const std::string& identity, const Figures& result) {
  JournalLine line{{"run", journal_key(identity)}};
  for (const Figure& figure : result) {
    std::visit([&](const auto& value) { line["result"][figure.name] = value; }, figure.value);
  }
  file_ << line.dump() + "\n" << std::flush;
  if (!file_) fail_on_file("write", path_);
  // As a later call would read it, so that it makes no difference which call made the run.
  results_[journal_key(identity)] = figures_of(JournalLine::parse(line["result"].dump()));
}

}  // namespace belga::replayer
