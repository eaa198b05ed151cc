// The page of `advise --html`. Its one chart is plain SVG, so that it needs no gnuplot.
#include <algorithm>
#include <cmath>

#include "belga/advice.hpp"
#include "replay/advice/curves.hpp"
#include "replay/markup.hpp"
#include "trace/text.hpp"

namespace belga {
namespace replayer {
namespace {

// By index, in colours that colour-blind readers can tell apart.
constexpr std::array curve_styles{R"(stroke="#555555" stroke-dasharray="7 4")",
                                  R"(stroke="#e69f00")", R"(stroke="#0072b2")"};

std::string attribute(const char* name, double value) {
  return std::string(" ") + name + "=\"" + fixed(value, 1) + "\"";
}

std::string svg_line(double x1, double y1, double x2, double y2, const std::string& style) {
  return "<line" + attribute("x1", x1) + attribute("y1", y1) + attribute("x2", x2) +
         attribute("y2", y2) + " " + style + "/>\n";
}

std::string svg_text(double x, double y, const char* anchor, const std::string& text) {
  return "<text" + attribute("x", x) + attribute("y", y) + " text-anchor=\"" + anchor + "\">" +
         as_markup_text(text) + "</text>\n";
}

std::string svg_circle(double x, double y, double radius, const std::string& style) {
  return "<circle" + attribute("cx", x) + attribute("cy", y) + attribute("r", radius) + " " +
         style + "/>\n";
}

// Transfers from zero upward, against the logarithm of memory.
class CurvesChart {
 public:
  explicit CurvesChart(const std::vector<Curve>& curves) : curves_(curves), sizes_(curves.front()) {
    double most = 0.001;
    for (const Curve& curve : curves) {
      for (std::size_t at = 0; at < curve.size(); ++at) most = std::max(most, curve.transfers(at));
    }
    const double power = std::pow(10, std::floor(std::log10(most / 6)));
    for (const int digit : {10, 5, 2, 1}) {
      if (6 * digit * power >= most) tick_ = digit * power;
    }
    ticks_ = std::ceil(most / tick_);
  }

  std::string svg(const Figures& choice) const {
    std::string out =
        R"(<svg viewBox="0 0 380 345" role="img" aria-label="Transfers against memory" )"
        R"(font-size="13" fill="#222" style="max-width: 34em">)"
        "\n" +
        axes();
    // The plain tree's dashes come last, so that they show where another curve is the same.
    for (std::size_t at = curves_.size(); at-- > 0;) out += curve(at);
    const double at_x = x(number_in(choice, "memory_bytes"));
    const double at_y = y(number_in(choice, "io_per_request"));
    constexpr const char* ring = R"(fill="none" stroke="#c00" stroke-width="2")";
    return out + svg_circle(at_x, at_y, 9, ring) +
           svg_circle(legend_x(curves_.size()) + 9, legend_y, 7, ring) +
           svg_text(legend_x(curves_.size()) + 22, legend_y + 4, "start", "advised") + "</svg>";
  }

 private:
  // It is about as wide as a phone, so that its text is never made smaller.
  static constexpr double left = 44, right = 376, top = 56, bottom = 280, legend_y = 34;

  static double legend_x(std::size_t entry) { return 8 + 96.0 * entry; }
  double y(double transfers) const {
    return bottom - (bottom - top) * transfers / (tick_ * ticks_);
  }
  double x(double bytes) const {
    const double range = std::log(sizes_.memory_bytes(sizes_.size() - 1) / sizes_.memory_bytes(0));
    const double share = range == 0 ? 0.5 : std::log(bytes / sizes_.memory_bytes(0)) / range;
    return left + 14 + (right - left - 44) * share;
  }

  std::string axes() const {
    const int decimals = std::max(0.0, -std::floor(std::log10(tick_) + 1e-9));
    std::string out =
        svg_text(8, 14, "start", "Disk transfers per request") +
        svg_text((left + right) / 2, 338, "middle", "Memory, and its share of the data");
    for (int tick = 0; tick <= ticks_; ++tick) {
      const double at = y(tick * tick_);
      out += svg_line(left, at, right, at, tick == 0 ? R"(stroke="#555")" : R"(stroke="#e4e4e4")") +
             svg_text(left - 8, at + 4, "end", fixed(tick * tick_, decimals));
    }
    constexpr double label_width = 62;
    double last_label = HUGE_VAL;
    for (std::size_t at = sizes_.size(); at-- > 0;) {
      const double at_x = x(sizes_.memory_bytes(at));
      out += svg_line(at_x, bottom, at_x, bottom + 5, R"(stroke="#555")");
      if (last_label - at_x < label_width) continue;
      last_label = at_x;
      out += svg_text(at_x, bottom + 20, "middle", size_in_words(sizes_.memory_bytes(at))) +
             svg_text(at_x, bottom + 37, "middle", percent(sizes_.memory_share(at)));
    }
    return out;
  }

  std::string curve(std::size_t which) const {
    const Curve& curve = curves_[which];
    std::string out = std::string(R"(<g stroke-width="2.5" fill="none" )") +
                      curve_styles[which % curve_styles.size()] + ">\n<polyline points=\"";
    std::string dots;
    for (std::size_t at = 0; at < curve.size(); ++at) {
      const double at_x = x(curve.memory_bytes(at));
      const double at_y = y(curve.transfers(at));
      out += fixed(at_x, 1) + "," + fixed(at_y, 1) + " ";
      dots += svg_circle(at_x, at_y, 2.5, R"(fill="white" stroke-dasharray="none")");
    }
    const double entry_x = legend_x(which);
    return out + "\"/>\n" + dots + svg_line(entry_x, legend_y, entry_x + 26, legend_y, "") +
           "</g>\n" + svg_text(entry_x + 31, legend_y + 4, "start", curve.index);
  }

  const std::vector<Curve>& curves_;
  const Curve& sizes_;
  double tick_ = 1;
  int ticks_ = 1;
};

std::string curves_table(const std::vector<Curve>& curves) {
  const bool has_writes =
      std::ranges::any_of(curves, [](const Curve& c) { return c.writes(0) > 0; });
  std::string table = "<figure><table>\n<tr><th>Memory<th>Of the data";
  for (const Curve& curve : curves) table += "<th>" + as_markup_text(curve.index);
  for (std::size_t at = 0; at < curves[0].size(); ++at) {
    table += "\n<tr><td>" + size_in_words(curves[0].memory_bytes(at)) + "<td>" +
             percent(curves[0].memory_share(at));
    for (const Curve& curve : curves) {
      table += "<td><b>" + rate_in_words(curve.transfers(at)) + "</b>";
      if (!has_writes) continue;
      table += "<br>" + rate_in_words(curve.reads(at)) + " r<br>" +
               rate_in_words(curve.writes(at)) + " w";
    }
  }
  return table + "\n</table></figure>\n";
}

std::string list_of(const std::string& lines) {
  std::string list = "<ul>\n";
  for (const std::string_view line : trace::split(lines, '\n'))
    list += "<li>" + as_markup_text(line) + "\n";
  return list + "</ul>\n";
}

}  // namespace
}  // namespace replayer

std::string advice_page(const Advice& advice, std::string_view trace_name) {
  using namespace replayer;
  const std::vector<Curve> curves = curves_of(advice.points);
  const auto is_whole = [&](const Curve& curve) { return curve.size() == curves[0].size(); };
  if (curves.empty() || !std::all_of(curves.begin(), curves.end(), is_whole)) {
    refuse("the advice lacks points that advise gave it");
  }
  std::string page = page_start("Belga's advice for " + std::string(trace_name));
  page += "<p>" + as_markup_text(advice.description) + "</p>\n";
  if (const std::string warnings = text_in(advice.choice, "warnings"); !warnings.empty())
    page += "<p><b>Warning:</b></p>\n" + list_of(warnings);
  return page + "<h2>Advice</h2>\n" + list_of(trace::join(advice.conclusions, "\n")) + "<figure>" +
         CurvesChart(curves).svg(advice.choice) + "</figure>\n<h2>What was assumed</h2>\n" +
         list_of(text_in(advice.choice, "assumptions")) +
         "<h2>Page reads (r) and writes (w) per request</h2>\n" + curves_table(curves) +
         "</html>\n";
}

}  // namespace belga
