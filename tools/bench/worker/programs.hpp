// Small programs that use a store as real ones do: with batches, erases, clustered keys and short
// scans. Each starts from an empty store, and checks what it reads.
#pragma once

#include <vector>

#include "worker/peer.hpp"

namespace belga::bench {

// A peer, and the batch that a program is filling for it.
class ProgramStore {
 public:
  ProgramStore(Peer& its_peer, std::function<void(std::size_t writes)> after_commit)
      : peer(its_peer), after_commit_(std::move(after_commit)) {}

  void put(std::string key, std::string value) {
    edits_.push_back({Edit::Kind::put, std::move(key), std::move(value)});
  }
  void erase(std::string key) { edits_.push_back({Edit::Kind::erase, std::move(key)}); }
  void erase(std::string from, std::string to) {
    edits_.push_back({Edit::Kind::erase_range, std::move(from), std::move(to)});
  }
  void commit() {
    peer.apply(edits_);
    after_commit_(edits_.size());
    edits_.clear();
  }

  Peer& peer;

 private:
  std::function<void(std::size_t)> after_commit_;
  std::vector<Edit> edits_;
};

// Every key sorts before two bytes of 0xFF.
void run_program(const std::string& name, ProgramStore& store, double scale);

}  // namespace belga::bench
