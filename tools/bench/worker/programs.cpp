#include "worker/programs.hpp"

#include <cmath>
#include <map>

#include "trace/random.hpp"

namespace belga::bench {
namespace {

using trace::Random;

std::string key_of(std::uint64_t number) { return std::string(NumberKey(number).view()); }

// The same bytes for the same seed.
std::string random_bytes(std::uint64_t seed, std::size_t count) {
  std::string bytes;
  for (Random random(seed); bytes.size() < count;) bytes += key_of(random.bits());
  bytes.resize(count);
  return bytes;
}

// A number below `end`, with a chance in inverse proportion to it.
std::uint64_t skewed(Random& random, std::uint64_t end) {
  return static_cast<std::uint64_t>(std::pow(end + 1, random.fraction())) - 1;
}

std::uint64_t scaled(std::uint64_t amount, double scale) {
  return std::max<std::uint64_t>(amount * scale, 1);
}

void require(bool holds, const char* otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

std::size_t count_up_to(Peer& peer, const std::string& prefix, Peer::Order order,
                        std::size_t most) {
  std::size_t seen = 0;
  peer.visit(prefix, prefix + "\xff", order, [&](Record /*record*/) { return ++seen < most; });
  return seen;
}

// A ledger's unspent outputs. Each block spends mostly young ones, and adds three to a payment.
void coins(ProgramStore& store, double scale) {
  constexpr std::uint64_t outputs = 3;
  const std::uint64_t new_coins = outputs * scaled(800, scale);
  const auto key = [](std::uint64_t coin) {
    return "c" + random_bytes(coin / outputs, 32) + static_cast<char>(coin % outputs);
  };
  Random random(1);
  std::vector<bool> is_spent;
  std::string value;
  for (std::uint64_t block = 0; block < 400; ++block) {
    for (std::uint64_t spent = 0; block > 0 && spent < new_coins / 2;) {
      const std::uint64_t coin =
          (block - 1 - skewed(random, block)) * new_coins + random.below(new_coins);
      if (is_spent[coin]) continue;
      require(store.peer.get(key(coin), value) && value == random_bytes(~coin, 44),
              "a coin is wrong");
      store.erase(key(coin));
      is_spent[coin] = true;
      ++spent;
    }
    for (std::uint64_t made = 0; made < new_coins; ++made, is_spent.push_back(false))
      store.put(key(is_spent.size()), random_bytes(~is_spent.size(), 44));
    store.commit();
  }
}

// Each sensor adds a reading a minute. Dashboards ask for the latest, and old ones are erased.
void metrics(ProgramStore& store, double scale) {
  constexpr std::uint64_t kept_minutes = 180;
  const std::uint64_t sensors = scaled(8000, scale);
  const auto prefix = [](std::uint64_t sensor) {
    return "site/" + std::to_string(sensor % 97) + "/sensor/" + std::to_string(sensor) + "/";
  };
  Random random(1);
  for (std::uint64_t minute = 1; minute <= kept_minutes + 120; ++minute) {
    const bool erases = minute > kept_minutes && minute % 60 == 0;
    for (std::uint64_t sensor = 0; sensor < sensors; ++sensor) {
      store.put(prefix(sensor) + key_of(minute), random_bytes(random.bits(), 12));
      if (erases) store.erase(prefix(sensor), prefix(sensor) + key_of(minute - kept_minutes));
      if (sensor % 500 != 499 && sensor + 1 != sensors) continue;
      store.commit();
      require(count_up_to(store.peer, prefix(random.below(sensor + 1)), Peer::Order::descending,
                          15) == std::min<std::uint64_t>(minute, 15),
              "readings are missing");
    }
  }
}

// An inverted index of documents whose words follow Zipf's law, with searches between the batches.
void postings(ProgramStore& store, double scale) {
  const std::uint64_t vocabulary = scaled(500'000, scale);
  const auto prefix = [](std::uint64_t word) {
    return "w" + std::to_string(Random(word).bits() % 1'000'000'007) + ":";
  };
  Random random(1);
  for (std::uint64_t document = 1; document <= scaled(50'000, scale); ++document) {
    std::map<std::uint64_t, char> counts;
    for (int i = 0; i < 80; ++i) ++counts[skewed(random, vocabulary)];
    for (const auto& [word, count] : counts) store.put(prefix(word) + key_of(document), {count});
    if (document % 50 != 0) continue;
    store.commit();
    for (int i = 0; i < 5; ++i) {
      const std::uint64_t word = std::next(counts.begin(), random.below(counts.size()))->first;
      require(count_up_to(store.peer, prefix(word), Peer::Order::ascending, 20) > 0,
              "a word is missing");
    }
  }
  store.commit();
}

// Reads and erases the counters of one window, as its timers name them. Returns their sum.
std::uint64_t close_window(ProgramStore& store, std::uint64_t window) {
  const std::string timers = "t" + key_of(window);
  std::uint64_t sum = 0;
  std::string value;
  for (std::string from = timers;;) {
    std::vector<std::string> due;
    store.peer.visit(from, "t" + key_of(window + 1), Peer::Order::ascending, [&](Record timer) {
      due.emplace_back(timer.key);
      return due.size() < 500;
    });
    if (due.empty()) return sum;
    for (const std::string& timer : due) {
      const std::string counter = "n" + timer.substr(timers.size()) + key_of(window);
      require(store.peer.get(counter, value), "a counter is missing");
      sum += number_in(value);
      store.erase(counter);
      store.erase(timer);
    }
    store.commit();
    from = due.back() + '\0';
  }
}

// A stream processor's state: a counter for each visitor and window, and a timer that ends it.
void windows(ProgramStore& store, double scale) {
  constexpr std::uint64_t batch_events = 200;
  const std::uint64_t batches = scaled(1000, scale);
  Random random(1);
  std::string value;
  for (std::uint64_t window = 0; window < 6; ++window) {
    for (std::uint64_t batch = 0; batch < batches; ++batch) {
      std::map<std::string, std::uint64_t> visits;
      for (std::uint64_t i = 0; i < batch_events; ++i)
        ++visits[random_bytes(skewed(random, scaled(20'000'000, scale)), 8)];
      for (const auto& [visitor, count] : visits) {
        const std::string counter = "n" + visitor + key_of(window);
        const bool is_known = store.peer.get(counter, value);
        store.put(counter,
                  std::string(24, 's') + key_of(count + (is_known ? number_in(value) : 0)));
        if (!is_known) store.put("t" + key_of(window) + visitor, "");
      }
      store.commit();
    }
    if (window >= 3)
      require(close_window(store, window - 3) == batches * batch_events, "a sum is wrong");
  }
}

}  // namespace

void run_program(const std::string& name, ProgramStore& store, double scale) {
  const std::map<std::string, void (*)(ProgramStore&, double)> programs{
      {"coins", coins}, {"metrics", metrics}, {"postings", postings}, {"windows", windows}};
  programs.at(name)(store, scale);
}

}  // namespace belga::bench
