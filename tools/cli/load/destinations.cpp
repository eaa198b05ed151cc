#include "cli/load/destinations.hpp"

#include "cli/output.hpp"

namespace belga::cli {

std::size_t Destinations::current() {
  for (const std::span<const std::string> parts = reader_.databases();
       parts_seen_ < parts.size();) {
    current_ = places_.emplace(parts[parts_seen_++], places_.size()).first->second;
    if (chosen_ && places_.size() > 1) {
      refuse(
          "the dump holds several databases, and --table takes one; dump that one alone, as with "
          "mdb_dump -s");
    }
  }
  return current_;
}

std::vector<std::string> Destinations::tables() {
  current();
  if (places_.empty() || (places_.size() == 1 && !keep_names_)) return {chosen_.value_or("")};
  std::vector<std::string> names(places_.size());
  for (const auto& [name, place] : places_) names[place] = name;
  return names;
}

}  // namespace belga::cli
