#include "cli/experiment/journal.hpp"

#include <nlohmann/json.hpp>

#include "cli/experiment/files.hpp"
#include "trace/escape.hpp"

namespace belga::cli {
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

Journal::Journal(const std::filesystem::path& path) : path_(path), file_(path, std::ios::app) {
  if (!file_) fail_on_file("write", path_);
  std::ifstream earlier(path);
  for (std::string text; std::getline(earlier, text);) {
    if (earlier.eof()) file_ << '\n';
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
  results_[journal_key(identity)] = result;
}

}  // namespace belga::cli
