// Real records: the stanzas of a text file, which blank lines separate.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "worker/records.hpp"

namespace belga::bench {

struct Stanza {
  std::string key;   // The first line, less its field's name if it has the form "Name: value".
  std::string text;  // All of its lines.
};

// Ascending by key. Of the stanzas that share a key, the first is kept.
std::vector<Stanza> read_stanzas(const std::filesystem::path& path);

RecordSource records_from(std::vector<Stanza> stanzas);

}  // namespace belga::bench
