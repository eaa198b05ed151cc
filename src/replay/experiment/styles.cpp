#include "replay/experiment/styles.hpp"

#include <array>
#include <cstdio>
#include <map>
#include <optional>

#include "belga/lab.hpp"
#include "replay/words.hpp"

namespace belga::replayer {
namespace {

// The indexes, then the trees as they are registered. The four trees that are compared most have
// colours of Okabe and Ito's, which colour-blind readers can tell apart.
constexpr std::array structure_colours{
    "#1b2a6b", "#8c2d04", "#4d7c0f", "#d55e00", "#0072b2", "#e69f00", "#cc79a7",
    "#7b3fbf", "#56b4e9", "#999933", "#888888", "#333333", "#882255", "#665522",
    "#009e73", "#e6194b", "#aa4499", "#11b8c4", "#7fbf3f", "#b08968", "#5c6bc0"};
constexpr std::array point_shapes{9, 13, 11, 7, 5, 6, 4, 8};
constexpr int dash_patterns = 5;

std::optional<std::size_t> structure_named(const std::string& series) {
  std::vector<std::string> names;
  names.reserve(structure_colours.size());
  for (const std::string& index : index_names) names.push_back(index + " index");
  for (const lab::TreeInfo& tree : lab::trees()) names.push_back(tree.name);
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (series == names[at] || series.starts_with(names[at] + " ")) return at;
  }
  return std::nullopt;
}

// From violet through blue, green and amber to dark red, as `share` goes from 0 to 1.
std::string colour_on_scale(double share) {
  constexpr std::array<std::array<int, 3>, 5> stops{
      {{72, 24, 120}, {50, 130, 220}, {60, 170, 90}, {225, 170, 20}, {165, 20, 20}}};
  const double place = share * (stops.size() - 1);
  const std::size_t low = std::min<std::size_t>(place, stops.size() - 2);
  unsigned rgb = 0;
  for (const std::size_t part : {0, 1, 2}) {
    const double step = stops[low + 1][part] - stops[low][part];
    rgb = rgb << 8 | static_cast<std::uint8_t>(stops[low][part] + (place - low) * step);
  }
  std::array<char, 8> text;
  std::snprintf(text.data(), text.size(), "#%06x", rgb);
  return text.data();
}

}  // namespace

std::vector<Style> styles_of(const std::vector<std::string>& names) {
  std::vector<Style> styles;
  std::map<std::size_t, int> variants;
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (const std::optional<std::size_t> structure = structure_named(names[at])) {
      styles.push_back({structure_colours[*structure % structure_colours.size()],
                        point_shapes[*structure % point_shapes.size()],
                        1 + variants[*structure]++ % dash_patterns});
    } else {
      styles.push_back({colour_on_scale(at / std::max(1.0, names.size() - 1.0)),
                        point_shapes[at % point_shapes.size()]});
    }
  }
  return styles;
}

}  // namespace belga::replayer
