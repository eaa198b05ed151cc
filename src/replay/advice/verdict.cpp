#include "replay/advice/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "trace/text.hpp"

namespace belga::replayer {
namespace {

constexpr double worthwhile_saving = 0.05;  // Of the transfers. Anything less counts as level.
constexpr double least_bend = 0.15;  // How far above its chord a curve must be to have a knee.

// The share of the plain tree's transfers that `curve` saves. Below 0, it takes more.
double saving(const Curve& curve, const Curve& plain, std::size_t at) {
  return plain.transfers(at) == 0 ? 0 : 1 - curve.transfers(at) / plain.transfers(at);
}

double mean_saving(const Curve& curve, const Curve& plain, std::size_t points) {
  double sum = 0;
  for (std::size_t at = 0; at < points; ++at) sum += saving(curve, plain, at);
  return sum / points;
}

// Where the share of the possible gain is furthest ahead of the share of the memory. Past it, a
// byte saves less than the average one does. An index that is ahead of the plain tree in the least
// memory has made that much of its gain already.
std::size_t knee_of(const Curve& curve, const Curve& plain) {
  const std::size_t last = curve.size() - 1;
  const double start = std::max(curve.transfers(0), plain.transfers(0));
  const double gain = start - curve.transfers(last);
  if (gain <= worthwhile_saving * start) return 0;
  const double memory_range = curve.memory_bytes(last) - curve.memory_bytes(0);
  std::size_t knee = last;
  double most_bend = least_bend;
  for (std::size_t at = 0; at < last; ++at) {
    const double bend = (start - curve.transfers(at)) / gain -
                        (curve.memory_bytes(at) - curve.memory_bytes(0)) / memory_range;
    if (bend > most_bend) knee = at;
    most_bend = std::max(most_bend, bend);
  }
  return knee;
}

bool beats_plain(const Curve& curve, const Curve& plain) {
  const std::size_t knee = knee_of(curve, plain);
  const double at_knee = saving(curve, plain, knee);
  return std::max(at_knee, saving(curve, plain, knee_of(plain, plain))) >= worthwhile_saving ||
         (at_knee > -worthwhile_saving && mean_saving(curve, plain, knee + 1) >= worthwhile_saving);
}

// The first size at which it reaches the target, or else the number of sizes.
std::size_t first_to_reach(const Curve& curve, double target) {
  std::size_t at = 0;
  while (at < curve.size() && curve.transfers(at) > target) ++at;
  return at;
}

// The one that needs less memory for the target, or else the one that is ahead where that ends.
bool beats_plain_to(double target, const Curve& curve, const Curve& plain) {
  const std::size_t at = first_to_reach(curve, target);
  if (at != first_to_reach(plain, target)) return at < first_to_reach(plain, target);
  return saving(curve, plain, std::min(at, curve.size() - 1)) >= worthwhile_saving;
}

class Verdict {
 public:
  Verdict(const std::vector<Curve>& curves, std::optional<double> target)
      : plain_(curves.front()),
        rival_(curves.back()),
        target_(target),
        chosen_((target ? beats_plain_to(*target, rival_, plain_) : beats_plain(rival_, plain_))
                    ? rival_
                    : plain_),
        advised_(target ? std::min(first_to_reach(chosen_, *target), chosen_.size() - 1)
                        : knee_of(chosen_, plain_)) {}

  Figures choice() const {
    Figures figures{{"index", chosen_.index}};
    for (const char* name : {"memory_bytes", "memory_share", "io_per_request", "reads_per_request",
                             "writes_per_request"}) {
      figures.push_back(*find_figure(chosen_.points[advised_], name));
    }
    if (plain_.index == "btree") {
      figures.push_back({"btree_io_per_request", plain_.transfers(advised_)});
      figures.push_back({"saved_share", saving(chosen_, plain_, advised_)});
    }
    if (target_) {
      figures.push_back({"target", *target_});
      figures.push_back({"target_met", std::uint64_t{chosen_.transfers(advised_) <= *target_}});
    }
    return figures;
  }

  std::vector<std::string> conclusions() const {
    std::vector<std::string> all{
        which_index(),           target_ ? memory_for(*target_) : how_much_memory(),
        reads_and_writes(),      what_it_saves(),
        where_the_rival_leads(), where_the_rival_trails()};
    std::erase(all, "");
    return all;
  }

 private:
  bool chose_plain() const { return &chosen_ == &plain_; }
  double rival_saving(std::size_t at) const { return saving(rival_, plain_, at); }

  std::string memory(std::size_t at) const {
    const double share = plain_.memory_share(at);
    return size_in_words(plain_.memory_bytes(at)) + " (" + (share == 1 ? "all" : percent(share)) +
           " of the data)";
  }

  std::string which_index() const {
    if (&plain_ == &rival_) return "These figures are for the " + chosen_.index + " index.";
    if (!chose_plain()) return "Choose the " + chosen_.index + " index.";
    return std::string("Choose the btree index: ") +
           (where_the_rival_leads().empty() ? "on this trace" : "with the memory below") +
           " the plain B+tree is as good as any.";
  }

  std::string memory_for(double target) const {
    const std::string takes = rate_in_words(chosen_.transfers(advised_));
    if (chosen_.transfers(advised_) <= target) {
      return "Give it " + memory(advised_) + ", the least that reaches the target of " +
             rate_in_words(target) + " transfers per request: it takes " + takes + ".";
    }
    return "No size reaches the target of " + rate_in_words(target) +
           " transfers per request: with " + memory(advised_) + " it takes " + takes + ".";
  }

  std::string reads_and_writes() const {
    if (chosen_.writes(advised_) == 0) return {};
    return "Of the transfers there, " + rate_in_words(chosen_.reads(advised_)) + " are reads and " +
           rate_in_words(chosen_.writes(advised_)) + " are writes.";
  }

  bool holds_store(std::size_t at) const {
    return chosen_.memory_bytes(at) >= number_in(chosen_.points[at], "live_bytes");
  }

  std::string how_much_memory() const {
    const std::size_t last = chosen_.size() - 1;
    if (last == 0) {
      return "With " + size_in_words(plain_.memory_bytes(0)) +
             (holds_store(0) ? ", which holds the whole store" : "") +
             ", transfers per request are " + rate_in_words(chosen_.transfers(0)) + ".";
    }
    const std::string at_knee = rate_in_words(chosen_.transfers(advised_));
    const std::string rate =
        "transfers per request " +
        (advised_ == 0 ? "are " + at_knee
                       : "fall from " + rate_in_words(chosen_.transfers(0)) + " at " +
                             size_in_words(plain_.memory_bytes(0)) + " to " + at_knee);
    if (advised_ == last) {
      return "The gains do not flatten before " + memory(last) +
             ", so give it as much of that as you can: " + rate + ".";
    }
    return "Give it " + memory(advised_) + ", where the gains " +
           (advised_ == 0 ? "are flat already: " : "flatten: ") + rate + ", and with " +
           size_in_words(plain_.memory_bytes(last)) +
           (holds_store(last) ? ", which holds the whole store," : "") + " they would be " +
           rate_in_words(chosen_.transfers(last)) + ".";
  }

  std::string what_it_saves() const {
    if (chose_plain()) return {};
    const std::string takes = "With that memory a plain B+tree takes " +
                              rate_in_words(plain_.transfers(advised_)) + " transfers per request";
    if (rival_saving(advised_) < worthwhile_saving) return takes + ", and so is as good there.";
    const double saved = plain_.total_transfers(advised_) - chosen_.total_transfers(advised_);
    return takes + ", so " + chosen_.index + " saves " + percent(rival_saving(advised_)) + ", or " +
           trace::count_of(std::llround(saved), "transfer") + " on this trace.";
  }

  std::string where_the_rival_leads() const {
    std::size_t best = advised_;
    for (std::size_t at = 0; at < rival_.size(); ++at) {
      if (rival_saving(at) > rival_saving(best)) best = at;
    }
    if (rival_saving(best) < std::max(0.0, rival_saving(advised_)) + worthwhile_saving) return {};
    const std::string lead = percent(rival_saving(best)) + " of the plain B+tree's transfers.";
    if (chose_plain())
      return "With " + memory(best) + ", though, " + rival_.index + " saves " + lead;
    return "Its lead is largest with " + memory(best) + ", where it saves " + lead;
  }

  std::string where_the_rival_trails() const {
    std::vector<std::string> sizes;
    for (std::size_t at = 0; at < rival_.size(); ++at) {
      if (rival_saving(at) > -worthwhile_saving) continue;
      sizes.push_back(percent(-rival_saving(at)) + " more with " +
                      size_in_words(plain_.memory_bytes(at)));
    }
    if (chose_plain() || sizes.empty()) return {};
    return "It also loses to the plain B+tree, by taking " + trace::join(sizes) + ".";
  }

  const Curve& plain_;
  const Curve& rival_;  // The same curve, if there is only one.
  std::optional<double> target_;
  const Curve& chosen_;
  std::size_t advised_;
};

}  // namespace

void reach_verdict(Advice& advice, const std::vector<Curve>& curves, std::optional<double> target) {
  const Verdict verdict(curves, target);
  advice.choice = verdict.choice();
  advice.conclusions = verdict.conclusions();
}

}  // namespace belga::replayer
