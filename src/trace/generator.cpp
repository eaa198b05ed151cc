#include "trace/generator.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "belga/error.hpp"

namespace belga::trace {
namespace {

// Gives a key of 0..N-1 for each position of the trace in turn.
using Draw = std::function<std::uint64_t(Random&, std::uint64_t)>;

Draw draw_uniform(const Workload& w) {
  return [keys = w.keys](Random& random, std::uint64_t) { return random.below(keys); };
}

Draw draw_zipf(const Workload& w) {
  return [rank = Zipf(w.keys, w.theta), scatter = Permutation(w.keys, w.seed)](
             Random& random, std::uint64_t) { return scatter(rank(random)); };
}

Draw draw_zipf_dense(const Workload& w) {
  return [rank = Zipf(w.keys, w.theta)](Random& random, std::uint64_t) { return rank(random); };
}

// Successive hot sets are successive slices of one permutation, so they share no key.
Draw draw_hot_phases(const Workload& w, std::uint64_t phase_length) {
  const std::uint64_t hot = w.hot_keys != 0 ? w.hot_keys : std::max<std::uint64_t>(1, w.keys / 40);
  return [w, hot, phase_length, scatter = Permutation(w.keys, w.seed)](Random& random,
                                                                       std::uint64_t position) {
    if (random.fraction() >= w.hot_share) return random.below(w.keys);
    return scatter((position / phase_length * hot + random.below(hot)) % w.keys);
  };
}

Draw draw_hotset(const Workload& w) {
  return draw_hot_phases(w, std::numeric_limits<std::uint64_t>::max());
}

Draw draw_shifting(const Workload& w) {
  return draw_hot_phases(w, (std::max<std::uint64_t>(w.requests, 1) - 1) / w.phases + 1);
}

Draw draw_sequential(const Workload& w) {
  return [keys = w.keys](Random&, std::uint64_t position) { return position % keys; };
}

Draw draw_bit_reversal(const Workload& w) {
  return [keys = w.keys, counter = std::uint64_t{0}](Random&, std::uint64_t) mutable {
    const auto width = static_cast<int>(std::bit_width(keys - 1));
    for (;;) {
      std::uint64_t reversed = 0;
      for (int bit = 0; bit < width; ++bit) reversed = reversed << 1 | (counter >> bit & 1);
      ++counter;
      if (reversed < keys) return reversed;
    }
  };
}

Draw draw_finger(const Workload& w) {
  const std::uint64_t step = std::min(w.step, w.keys - 1);
  return [keys = w.keys, step, at = w.keys / 2](Random& random, std::uint64_t) mutable {
    const std::uint64_t low = at - std::min(at, step);
    const std::uint64_t high = std::min(at + step, keys - 1);
    return at = low + random.below(high - low + 1);
  };
}

Draw draw_repeat(const Workload& w) {
  return [w, key = std::uint64_t{0}](Random& random, std::uint64_t position) mutable {
    if (position % w.repeats == 0) key = random.below(w.keys);
    return key;
  };
}

Draw draw_working_set(const Workload& w) {
  const std::uint64_t size =
      w.hot_keys != 0 ? w.hot_keys : static_cast<std::uint64_t>(std::sqrt(w.keys));
  return [w, size, scatter = Permutation(w.keys, w.seed)](Random& random, std::uint64_t position) {
    return scatter((position / w.repeats + random.below(size)) % w.keys);
  };
}

struct Recipe {
  const char* name;
  const char* summary;
  Draw (*make)(const Workload&);
};

constexpr std::array<Recipe, 10> recipes{{
    {"uniform", "every key is equally likely", draw_uniform},
    {"zipf", "Zipf's law, with the popular keys scattered", draw_zipf},
    {"zipf-dense", "Zipf's law, with the popular keys adjacent", draw_zipf_dense},
    {"hotset", "a few scattered keys get most requests", draw_hotset},
    {"shifting", "hotset, with a new hot set in each phase", draw_shifting},
    {"sequential", "1..N, again and again", draw_sequential},
    {"bit-reversal", "the bit-reversal permutation, hard for every search tree", draw_bit_reversal},
    {"finger", "a random walk in short steps", draw_finger},
    {"repeat", "a random key many times, then the next", draw_repeat},
    {"working-set", "uniform over a few scattered keys, which slowly change", draw_working_set},
}};

void require_of_workload(bool holds, const std::string& rule) {
  if (!holds) throw Error(ErrorCode::invalid_argument, rule);
}

Draw draw_for(const Workload& w) {
  require_of_workload(w.keys >= 1 && w.keys <= max_generated_keys,
                      "a workload needs from 1 to 2^48 keys");
  require_of_workload(w.put_share >= 0 && w.put_share <= 1, "the share of puts must be 0 to 1");
  require_of_workload(w.hot_share >= 0 && w.hot_share <= 1, "the hot share must be 0 to 1");
  require_of_workload(w.theta >= 0 && w.theta <= 10, "theta must be 0 to 10");
  require_of_workload(w.hot_keys <= w.keys, "there cannot be more hot keys than keys");
  require_of_workload(w.phases >= 1 && w.repeats >= 1 && w.step >= 1,
                      "phases, repeats and step must be at least 1");
  std::string known;
  for (const Recipe& recipe : recipes) {
    if (w.kind == recipe.name) return recipe.make(w);
    known += (known.empty() ? "" : ", ") + std::string(recipe.name);
  }
  throw Error(ErrorCode::invalid_argument,
              "unknown workload '" + w.kind + "'; the workloads are " + known);
}

}  // namespace

std::vector<WorkloadKind> workload_kinds() {
  std::vector<WorkloadKind> kinds;
  kinds.reserve(recipes.size());
  for (const Recipe& recipe : recipes) kinds.push_back({recipe.name, recipe.summary});
  return kinds;
}

Generator::Generator(const Workload& workload)
    : draw_(draw_for(workload)),
      key_random_(workload.seed),
      put_random_(~workload.seed),
      put_share_(workload.put_share) {}

void generate(const Workload& workload, const Visit& visit) {
  Generator generator(workload);
  std::vector<Request> batch(1024, {.numeric = true});
  for (std::uint64_t left = workload.requests; left != 0; left -= batch.size()) {
    batch.resize(std::min<std::uint64_t>(batch.size(), left));
    for (Request& request : batch) {
      const Generator::Step step = generator.next();
      request.op = step.put ? Op::put : Op::get;
      request.number = step.key;
    }
    visit(batch);
  }
}

}  // namespace belga::trace
