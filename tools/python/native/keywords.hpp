// Options, given as Python's keywords.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "values.hpp"

namespace belga::python {

// These three also take text, as the command does: "4e6", "16M", "0.5".
std::uint64_t as_count(py::handle value);
std::uint64_t as_size(py::handle value);
double as_fraction(py::handle value);
bool as_flag(py::handle value);
std::filesystem::path as_path(py::handle value);
std::vector<std::string> as_names(py::handle value);  // A str is a list with commas.
bool is_word(py::handle value, std::string_view word);

// An enumeration's names, in the order of its values.
using Names = std::span<const char* const>;
inline constexpr std::array index_names{"btree", "belga", "adaptive"};
inline constexpr std::array device_names{"direct", "buffered", "memory"};

std::size_t place_among(Names names, py::handle value);

template <typename Enum>
auto as_one_of(Names names) {
  return [names](py::handle value) { return static_cast<Enum>(place_among(names, value)); };
}

class Keywords {
 public:
  explicit Keywords(const py::dict& given) : left_(owned(PyDict_Copy(given.ptr()))) {}

  // Nothing is done for a keyword that is absent or None. A failure names the keyword.
  void use(const char* name, const std::function<void(py::handle)>& parse);
  template <typename T, typename Parse>
  void take(const char* name, T& option, const Parse& parse) {
    use(name, [&](py::handle value) { option = parse(value); });
  }
  py::object take(const char* name);
  // Refuses those that nobody took.
  void finish(std::string_view what) const;

 private:
  py::dict left_;
};

}  // namespace belga::python
