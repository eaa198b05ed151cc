#include "worker/history.hpp"

#include <sstream>

#include "trace/input/input.hpp"

namespace belga::bench {

std::vector<HistoricWrite> read_history(const std::string& path) {
  trace::Input input = trace::Input::open(path);
  trace::decompress(input);
  std::stringstream lines;
  for (; !input.buffered().empty() || input.fill(); input.consume(input.buffered().size()))
    lines << input.buffered();
  std::vector<HistoricWrite> history;
  std::string line;
  for (std::getline(lines, line); std::getline(lines, line);) {
    // Only the key may have a comma, and then it is in quotes.
    const std::size_t op = line.find(',') + 1;
    const std::size_t key = line.find(',', op) + 1;
    const std::size_t size = line.rfind(',') + 1;
    if (op == 0 || key == 0 || size <= key) input.fail("this is no commit,op,key,size: " + line);
    const std::size_t quotes = line[key] == '"' ? 1 : 0;
    history.push_back({line.substr(0, op), line.substr(key + quotes, size - key - 1 - 2 * quotes),
                       line.compare(op, key - op, "put,") == 0
                           ? std::optional<std::size_t>(std::stoul(line.substr(size)))
                           : std::nullopt});
  }
  return history;
}

void replay_history(std::span<const HistoricWrite> history, ProgramStore& store) {
  for (std::size_t i = 0; i < history.size(); ++i) {
    const auto& [commit, key, value_bytes] = history[i];
    value_bytes ? store.put(key, std::string(*value_bytes, static_cast<char>(i)))
                : store.erase(key);
    if (i + 1 == history.size() || history[i + 1].commit != commit) store.commit();
  }
}

}  // namespace belga::bench
