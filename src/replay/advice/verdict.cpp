#include "replay/advice/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "replay/advice/curves.hpp"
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

class Verdict {
 public:
  explicit Verdict(const std::vector<Curve>& curves)
      : plain_(curves.front()),
        rival_(*std::max_element(curves.begin() + 1, curves.end(),
                                 [&](const Curve& a, const Curve& b) {
                                   return mean_saving(a, plain_, a.size()) <
                                          mean_saving(b, plain_, b.size());
                                 })),
        chosen_(beats_plain(rival_, plain_) ? rival_ : plain_),
        knee_(knee_of(chosen_, plain_)) {}

  Figures choice() const {
    return {{"index", chosen_.index},
            *find_figure(chosen_.points[knee_], "memory_bytes"),
            {"memory_share", chosen_.memory_share(knee_)},
            {"io_per_request", chosen_.transfers(knee_)},
            {"btree_io_per_request", plain_.transfers(knee_)},
            {"saved_share", saving(chosen_, plain_, knee_)}};
  }

  std::vector<std::string> conclusions() const {
    std::vector<std::string> all{which_index(), how_much_memory(), what_it_saves(),
                                 where_the_rival_leads(), where_the_rival_trails()};
    std::erase(all, "");
    return all;
  }

 private:
  bool chose_plain() const { return &chosen_ == &plain_; }
  double rival_saving(std::size_t at) const { return saving(rival_, plain_, at); }

  std::string memory(std::size_t at) const {
    const double share = plain_.memory_share(at);
    return size_in_words(plain_.memory_bytes(at)) + " (" + (share >= 1 ? "all" : percent(share)) +
           " of the data)";
  }

  std::string which_index() const {
    if (!chose_plain()) return "Choose the " + chosen_.index + " index.";
    return std::string("Choose the btree index: ") +
           (where_the_rival_leads().empty() ? "on this trace" : "with the memory below") +
           " the plain B+tree is as good as any.";
  }

  std::string how_much_memory() const {
    const std::size_t last = chosen_.size() - 1;
    if (last == 0)
      return "The smallest pool, " + size_in_words(plain_.memory_bytes(0)) +
             ", is as large as the data.";
    const std::string at_knee = rate_in_words(chosen_.transfers(knee_));
    const std::string rate =
        "transfers per request " +
        (knee_ == 0 ? "are " + at_knee
                    : "fall from " + rate_in_words(chosen_.transfers(0)) + " at " +
                          size_in_words(plain_.memory_bytes(0)) + " to " + at_knee);
    if (knee_ == last) {
      return "The gains do not flatten before " + memory(last) +
             ", so give it as much of that as you can: " + rate + ".";
    }
    return "Give it " + memory(knee_) + ", where the gains " +
           (knee_ == 0 ? "are flat already: " : "flatten: ") + rate +
           ", and with memory for all the data they would be " +
           rate_in_words(chosen_.transfers(last)) + ".";
  }

  std::string what_it_saves() const {
    if (chose_plain()) return {};
    const std::string takes = "With that memory a plain B+tree takes " +
                              rate_in_words(plain_.transfers(knee_)) + " transfers per request";
    if (rival_saving(knee_) < worthwhile_saving) return takes + ", and so is as good there.";
    const double saved = plain_.total_transfers(knee_) - chosen_.total_transfers(knee_);
    return takes + ", so " + chosen_.index + " saves " + percent(rival_saving(knee_)) + ", or " +
           trace::count_of(std::llround(saved), "transfer") + " on this trace.";
  }

  std::string where_the_rival_leads() const {
    std::size_t best = knee_;
    for (std::size_t at = 0; at < rival_.size(); ++at) {
      if (rival_saving(at) > rival_saving(best)) best = at;
    }
    if (rival_saving(best) < std::max(0.0, rival_saving(knee_)) + worthwhile_saving) return {};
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
  const Curve& rival_;  // The best of the others, over all sizes.
  const Curve& chosen_;
  std::size_t knee_;
};

}  // namespace

void reach_verdict(Advice& advice) {
  const std::vector<Curve> curves = curves_of(advice.points);
  const Verdict verdict(curves);
  advice.choice = verdict.choice();
  advice.conclusions = verdict.conclusions();
  advice.choice.push_back({"summary", trace::join(advice.conclusions, " ")});
}

}  // namespace belga::replayer
