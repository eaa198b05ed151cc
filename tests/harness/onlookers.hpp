// Those who keep reading an old state while the store moves on: snapshots, and read-only stores.
#pragma once

#include <list>

#include "harness/checked_reader.hpp"
#include "harness/history.hpp"
#include "harness/simulated_disk.hpp"

namespace belga::test {

class Snapshots {
 public:
  bool empty() const { return held_.empty(); }
  void take(const Db& db, const Model& model, Requests& requests);
  void read(Dice& dice);
  void drop_one(Dice& dice);  // It is read whole first.
  void verify();
  void clear() { held_.clear(); }

 private:
  struct Held {
    CheckedReader reader;
    Model model;
  };
  std::list<Held> held_;
};

// Read-only stores, each as if in a process of its own, so that they outlive a writer.
class Followers {
 public:
  // Opens, refreshes or closes one, or takes a snapshot of it. Its clock stands between refreshes.
  void change(SimulatedDisk& disk, const Options& writers, const History& history, store::Time now,
              Requests& requests);
  void read(Dice& dice);
  void verify();
  void clear() { all_.clear(); }

 private:
  using Clock = std::shared_ptr<std::atomic<store::Time>>;
  struct Follower {
    Follower(Db opened, Clock own, Requests& requests)
        : clock(std::move(own)), db(std::move(opened)), reader(db, requests) {}

    Clock clock;
    Db db;
    CheckedReader reader;
    std::optional<Model> model;  // A refresh that fails may stop at any state on its way.
    Snapshots snapshots;
  };
  static void learn_state(Follower& follower, const History& history);

  std::list<Follower> all_;
};

}  // namespace belga::test
