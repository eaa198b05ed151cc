#include "worker/stanzas.hpp"

#include <algorithm>
#include <fstream>

namespace belga::bench {
namespace {

bool is_blank(const std::string& line) {
  return line.find_first_not_of(" \t\r") == std::string::npos;
}

std::string key_in(const std::string& first_line) {
  constexpr std::string_view separator = ": ";
  const std::size_t name_end = first_line.find(separator);
  const std::size_t start = name_end == std::string::npos ? 0 : name_end + separator.size();
  return first_line.substr(start, max_key_bytes);
}

}  // namespace

std::vector<Stanza> read_stanzas(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::vector<Stanza> stanzas;
  bool after_blank = true;
  for (std::string line; std::getline(file, line); after_blank = is_blank(line)) {
    if (is_blank(line)) continue;
    if (after_blank) stanzas.push_back({key_in(line), {}});
    stanzas.back().text.append(line).push_back('\n');
  }
  if (stanzas.empty()) throw std::runtime_error("no stanza can be read from " + path.string());

  std::stable_sort(stanzas.begin(), stanzas.end(),
                   [](const Stanza& a, const Stanza& b) { return a.key < b.key; });
  const auto same_key = [](const Stanza& a, const Stanza& b) { return a.key == b.key; };
  stanzas.erase(std::unique(stanzas.begin(), stanzas.end(), same_key), stanzas.end());
  return stanzas;
}

RecordSource records_from(std::vector<Stanza> stanzas) {
  return [stanzas = std::move(stanzas), done = std::size_t{0}]() mutable -> std::optional<Record> {
    if (done == stanzas.size()) return std::nullopt;
    const Stanza& stanza = stanzas[done++];
    return Record{stanza.key, stanza.text};
  };
}

}  // namespace belga::bench
