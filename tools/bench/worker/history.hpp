// A recorded history of puts and erases in batches, as lines of `commit,op,key,size`.
#pragma once

#include "worker/programs.hpp"

namespace belga::bench {

struct HistoricWrite {
  std::string commit;
  std::string key;
  std::optional<std::size_t> value_bytes;  // Nothing for an erase.
};

std::vector<HistoricWrite> read_history(const std::string& path);
void replay_history(std::span<const HistoricWrite> history, ProgramStore& store);

}  // namespace belga::bench
