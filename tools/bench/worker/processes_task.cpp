// Several processes on one store, as a web application's workers are. Each request is a
// transaction.
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <iostream>
#include <random>
#include <thread>

#include "worker/task.hpp"

namespace belga::bench {
namespace {

// In memory that they all share.
struct Board {
  std::atomic<unsigned> ready{0};
  std::atomic<bool> has_started{false};
  std::atomic<bool> has_ended{false};
  std::atomic<std::uint64_t> requests{0};
  std::atomic<std::int64_t> longest_put_ns{0};
};

void sleep_until(const std::function<bool()>& is_met) {
  while (!is_met()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void serve(const Job& job, Board& board, unsigned seed) {
  const std::unique_ptr<Peer> peer = open_peer(job.settings);
  ++board.ready;
  std::mt19937_64 random(seed);
  std::bernoulli_distribution puts(job.put_share);
  Value value;
  std::string answer;
  double longest = 0;
  sleep_until([&] { return board.has_started.load(); });
  std::uint64_t requests = 0;
  for (; !board.has_ended; ++requests) {
    const NumberKey key(1 + random() % job.records);
    if (puts(random)) {
      longest =
          std::max(longest, seconds_of([&] { peer->put(key.view(), value.next_of(key.view())); }));
    } else {
      const bool found = peer->get(key.view(), answer);
      check_answer(key.view(), found, answer);
    }
  }
  board.requests += requests;
  const auto own = static_cast<std::int64_t>(longest * 1e9);
  for (std::int64_t seen = 0;
       seen < own && !board.longest_put_ns.compare_exchange_weak(seen, own);) {
  }
}

[[noreturn]] void be_worker(const Job& job, Board& board, unsigned seed) {
  try {
    serve(job, board, seed);
    ::_exit(0);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    board.has_ended = true;
    ::_exit(2);
  }
}

}  // namespace

Round processes_task(const Job& job) {
  void* const memory =
      ::mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  // Each process of each round has its own seed. A repeated put would change nothing, and SQLite
  // would then neither write nor sync.
  return [job, memory, seed = 0U]() mutable {
    Board& board = *new (memory) Board;
    for (unsigned started = 0; started < job.threads; ++started) {
      ++seed;
      const pid_t child = ::fork();
      if (child == 0) be_worker(job, board, seed);
      if (child < 0) board.has_ended = true;
      sleep_until([&] { return board.ready > started || board.has_ended; });
    }
    bool has_failed = board.has_ended;
    const double seconds = seconds_of([&] {
      board.has_started = true;
      std::this_thread::sleep_for(std::chrono::duration<double>(job.seconds));
      board.has_ended = true;
    });
    for (int status = 0; ::wait(&status) > 0;) has_failed = has_failed || status != 0;
    if (has_failed) throw std::runtime_error("a process failed");
    return Figures{{"per_second", board.requests / seconds},
                   {"longest_seconds", board.longest_put_ns / 1e9}};
  };
}

}  // namespace belga::bench
