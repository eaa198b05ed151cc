// The steps that a newcomer times first, one after the other on a store that starts empty.
#include <random>

#include "worker/task.hpp"

namespace belga::bench {
namespace {

// Keys of sixteen digits, and values that compress to about half, as in LevelDB's db_bench.
class Samples {
 public:
  explicit Samples(const Job& job) : value_(job.value_bytes, ' ') {
    while (text_.size() < text_bytes + job.value_bytes) {
      std::string half(repeat_bytes / 2, ' ');
      for (char& letter : half) letter = static_cast<char>(' ' + below(95));
      text_.append(half).append(half);
    }
  }

  std::uint64_t below(std::uint64_t bound) { return random_() % bound; }
  std::string_view key(std::uint64_t number) {
    for (auto digit = key_.rbegin(); digit != key_.rend(); ++digit, number /= 10)
      *digit = static_cast<char>('0' + number % 10);
    return key_;
  }
  void put(Peer& peer, std::uint64_t number) {
    value_.assign(text_, below(text_bytes / repeat_bytes) * repeat_bytes, value_.size());
    storage::save<std::uint64_t>(value_.data(), number_in(key(number)));
    peer.put(key_, value_);
  }
  void get(Peer& peer, std::uint64_t number) {
    const bool found = peer.get(key(number), answer_);
    check_answer(key_, found, answer_);
  }
  void scan(Peer& peer, std::uint64_t first, std::uint64_t records) {
    if (peer.scan(key(first), records).records != records)
      throw std::runtime_error("a scan ended early");
  }

 private:
  static constexpr std::size_t text_bytes = 4 << 20;
  static constexpr std::size_t repeat_bytes = 100;

  std::mt19937_64 random_{1};
  std::string text_;
  std::string key_ = std::string(16, '0');
  std::string value_;
  std::string answer_;
};

// Calls per second, over so many calls or four seconds, whichever ends first.
template <typename Call>
double rate_of(std::uint64_t most_calls, const Call& call) {
  constexpr std::uint64_t calls_per_look = 256;
  std::uint64_t done = 0;
  double seconds = 0;
  while (done < most_calls && seconds < 4) {
    const std::uint64_t end = std::min(most_calls, done + calls_per_look);
    seconds += seconds_of([&] {
      for (; done < end; ++done) call();
    });
  }
  return done / seconds;
}

Figures run_steps(const Job& job) {
  const std::uint64_t records = job.records;
  Samples samples(job);
  std::unique_ptr<Peer> peer = open_empty(job.settings);
  const auto get = [&] { samples.get(*peer, samples.below(records)); };
  Figures figures;
  figures["fill"] = records / seconds_of([&] {
                      for (std::uint64_t i = 0; i < records; ++i) samples.put(*peer, i);
                    });
  figures["overwrite"] = rate_of(records, [&] { samples.put(*peer, samples.below(records)); });
  figures["get"] = rate_of(records, get);
  figures["seek"] = rate_of(records, [&] { samples.scan(*peer, samples.below(records - 10), 10); });
  figures["scan"] = records / seconds_of([&] { samples.scan(*peer, 0, records); });

  peer.reset();
  peer = open_peer(job.settings);
  figures["reopened"] = rate_of(records, get);

  peer.reset();
  figures["file_bytes"] = bytes_in(job.settings.directory);
  figures["data_bytes"] = records * (samples.key(0).size() + job.value_bytes);
  peer = open_peer(job.settings);
  figures["erase"] =
      rate_of(records / 2, [&] { peer->erase(samples.key(samples.below(records))); });
  return figures;
}

}  // namespace

Round first_day_task(const Job& job) {
  return [job] {
    Figures figures = run_steps(job);
    // Else the kernel would write these files out during the next store's turn.
    empty_directory(job.settings.directory);
    return figures;
  };
}

}  // namespace belga::bench
