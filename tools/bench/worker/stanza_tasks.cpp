// Lookups of real records. Each answer is compared with the whole stanza.
#include <algorithm>

#include "worker/kernel.hpp"
#include "worker/stanzas.hpp"
#include "worker/task.hpp"
#include "worker/transfer_count.hpp"

namespace belga::bench {
namespace {

constexpr std::size_t least_memory_bytes = 16 * page_bytes;

// A warm store of the job's stanzas, with the job's share of their bytes as its memory.
class StanzaLookups {
 public:
  explicit StanzaLookups(Job job) : stanzas_(read_stanzas(job.trace)) {
    for (const Stanza& stanza : stanzas_) data_bytes_ += stanza.key.size() + stanza.text.size();
    memory_bytes_ =
        std::max(static_cast<std::size_t>(data_bytes_ * job.memory_share), least_memory_bytes);
    job.settings.memory_bytes = memory_bytes_;
    job.records = stanzas_.size();
    generator_ = std::make_unique<trace::Generator>(job.generator());
    peer_ = open_peer(job.settings);
    get_all(draw(job.warmup));
  }

  std::vector<const Stanza*> draw(std::uint64_t count) {
    std::vector<const Stanza*> wanted(count);
    for (const Stanza*& stanza : wanted) stanza = &stanzas_[generator_->next().key - 1];
    return wanted;
  }
  void get_all(const std::vector<const Stanza*>& wanted) {
    std::string answer;
    for (const Stanza* stanza : wanted) {
      if (!peer_->get(stanza->key, answer) || answer != stanza->text) {
        throw std::runtime_error("a wrong answer for key " + stanza->key);
      }
    }
  }

  Peer& peer() { return *peer_; }
  Figures sizes() const {
    return {
        {"records", stanzas_.size()}, {"data_bytes", data_bytes_}, {"memory_bytes", memory_bytes_}};
  }

 private:
  std::vector<Stanza> stanzas_;
  std::uint64_t data_bytes_ = 0;
  std::size_t memory_bytes_ = 0;
  std::unique_ptr<trace::Generator> generator_;
  std::unique_ptr<Peer> peer_;
};

std::uint64_t touched_bytes(Peer& peer) {
  const CallBytes calls = process_call_bytes();
  return calls.read + peer.page_remainder_bytes() + calls.written;
}

}  // namespace

Round stanza_transfers_task(const Job& job) {
  return [job = countable(job)] {
    const std::uint64_t file_bytes = bytes_in(job.settings.directory);
    StanzaLookups lookups(job);
    const std::uint64_t before = touched_bytes(lookups.peer());
    lookups.get_all(lookups.draw(job.requests));
    lookups.peer().close();
    const double pages = in_pages(touched_bytes(lookups.peer()) - before);

    Figures figures = lookups.sizes();
    figures["file_bytes"] = file_bytes;
    figures["io_per_request"] = pages / job.requests;
    return figures;
  };
}

Round stanza_gets_task(const Job& job) {
  return [job, lookups = std::make_shared<StanzaLookups>(job)] {
    const std::vector<const Stanza*> wanted = lookups->draw(job.requests);
    return timed(wanted.size(), [&] { lookups->get_all(wanted); });
  };
}

}  // namespace belga::bench
