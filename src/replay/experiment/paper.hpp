// The experiments of "Belga B-trees". docs/experiments.md discusses their results.
#pragma once

#include "replay/experiment/charts.hpp"
#include "replay/experiment/study.hpp"

namespace belga::replayer {

// For a Study whose only figure is this.
inline auto one_chart(const std::string& name, const LineChart& chart) {
  return [=](const Rows& rows) { return std::vector<Chart>{{name, line_chart(chart, rows)}}; };
}

Study interleave_study();
Study sequential_study();
Study working_set_study();
Study simulation_study();
Study static_study();
Study wide_study();
Study memory_study();
Study map_study();
Study hot_set_study();
Study bound_study();
Study blocked_study();
Study adversary_study();
Study better_of_two_study();

inline std::vector<Study> paper_studies() {
  return {interleave_study(),   bound_study(),  sequential_study(), working_set_study(),
          simulation_study(),   static_study(), hot_set_study(),    wide_study(),
          memory_study(),       map_study(),    blocked_study(),    adversary_study(),
          better_of_two_study()};
}

}  // namespace belga::replayer
