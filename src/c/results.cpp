#include "c/results.hpp"

#include <cstring>
#include <limits>

namespace belga::c {
namespace {

struct OwnedBytes : belga_bytes {
  explicit OwnedBytes(std::string bytes) : belga_bytes{}, owned(std::move(bytes)) {
    data = owned.c_str();
    size = owned.size();
  }

  std::string owned;
};

// An Array's items, each of which points into one element of `owned`.
template <typename Array, typename Item, typename Elements>
struct OwnedArray : Array {
  OwnedArray(Elements elements, const auto& item_of) : Array{}, owned(std::move(elements)) {
    pointing.reserve(owned.size());
    for (const auto& element : owned) pointing.push_back(item_of(element));
    this->items = pointing.data();
    this->count = pointing.size();
  }

  Elements owned;
  std::vector<Item> pointing;
};

using OwnedList = OwnedArray<belga_list, belga_bytes, std::vector<std::optional<std::string>>>;
using OwnedFigures = OwnedArray<belga_figures, belga_figure, std::map<std::string, double>>;

}  // namespace

belga_bytes* new_bytes(std::string bytes) { return new OwnedBytes(std::move(bytes)); }

belga_list* new_list(std::vector<std::optional<std::string>> items) {
  return new OwnedList(std::move(items), [](const std::optional<std::string>& item) {
    return item ? bytes_of(*item) : belga_bytes{};
  });
}

belga_list* new_list(const std::vector<std::string>& items) {
  return new_list(std::vector<std::optional<std::string>>(items.begin(), items.end()));
}

belga_figures* new_figures(std::map<std::string, double> figures) {
  return new OwnedFigures(std::move(figures), [](const auto& figure) {
    return belga_figure{figure.first.c_str(), figure.second};
  });
}

}  // namespace belga::c

using namespace belga::c;

void belga_bytes_free(belga_bytes* bytes) { delete static_cast<OwnedBytes*>(bytes); }
void belga_list_free(belga_list* list) { delete static_cast<OwnedList*>(list); }
void belga_figures_free(belga_figures* figures) { delete static_cast<OwnedFigures*>(figures); }

double belga_figure_named(const belga_figures* figures, const char* name) {
  if (figures != nullptr && name != nullptr) {
    for (const belga_figure& figure : std::span(figures->items, figures->count)) {
      if (std::strcmp(figure.name, name) == 0) return figure.value;
    }
  }
  return std::numeric_limits<double>::quiet_NaN();
}
