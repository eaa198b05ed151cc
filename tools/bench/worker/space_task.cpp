// The size of a store's files before, during and after overwrites.
#include <algorithm>

#include "worker/task.hpp"

namespace belga::bench {
namespace {

constexpr std::uint64_t puts_between_samples = 1000;

// By key: the version that was put last, or that was loaded.
using Versions = std::vector<std::uint64_t>;

// Returns the largest size seen with the store open, so with its log.
std::uint64_t overwrite(Peer& peer, const Job& job, Versions& versions) {
  trace::Generator generator = job.generator();
  Value value;
  std::uint64_t most_bytes = 0;
  for (std::uint64_t done = 0; done < job.requests; ++done) {
    const std::uint64_t number = generator.next().key;
    const NumberKey key(number);
    const std::string_view contents = value.next_of(key.view());
    peer.put(key.view(), contents);
    versions[number] = version_in(contents);
    if (done % puts_between_samples == 0) {
      most_bytes = std::max(most_bytes, bytes_in(job.settings.directory));
    }
  }
  return most_bytes;
}

void check_versions(Peer& peer, const Versions& versions) {
  std::string answer;
  for (std::uint64_t number = 1; number < versions.size(); ++number) {
    const NumberKey key(number);
    const bool found = peer.get(key.view(), answer);
    check_answer(key.view(), found && version_in(answer) == versions[number], answer);
  }
}

}  // namespace

Round space_task(const Job& job) {
  return [job] {
    const NumberKey key;
    Value loaded;
    Versions versions(job.records + 1, version_in(loaded.of(key.view())));
    Figures figures{{"data_bytes", job.records * (key.view().size() + standard_value_bytes)},
                    {"loaded_bytes", bytes_in(job.settings.directory)}};

    std::unique_ptr<Peer> peer = open_peer(job.settings);
    figures["most_bytes"] = overwrite(*peer, job, versions);
    peer->settle();
    peer->close();
    peer.reset();
    figures["file_bytes"] = bytes_in(job.settings.directory);

    check_versions(*open_peer(job.settings), versions);
    return figures;
  };
}

}  // namespace belga::bench
