#include "keywords.hpp"

#include <cmath>

#include "belga/text.hpp"

namespace belga::python {
namespace {

bool is_text(py::handle value) { return PyUnicode_Check(value.ptr()); }

// A number goes the way of its digits, so that both have one set of rules.
std::string digits_of(py::handle value) {
  if (is_text(value)) return as_name(value);
  if (PyBool_Check(value.ptr()) || PyNumber_Check(value.ptr()) == 0) refuse_type("a number", value);
  if (PyIndex_Check(value.ptr()) != 0) return py::str(owned(PyNumber_Index(value.ptr())));
  const py::object real = owned(PyNumber_Float(value.ptr()));
  const double number = PyFloat_AsDouble(real.ptr());
  const bool is_whole = std::isfinite(number) && number == std::floor(number);
  return py::str(is_whole ? owned(PyNumber_Long(real.ptr())) : real);
}

}  // namespace

std::uint64_t as_count(py::handle value) { return text::parse_count(digits_of(value)); }
std::uint64_t as_size(py::handle value) { return text::parse_size(digits_of(value)); }
double as_fraction(py::handle value) { return text::parse_fraction(digits_of(value)); }

bool as_flag(py::handle value) {
  if (PyNumber_Check(value.ptr()) == 0) refuse_type("True or False", value);
  return py::bool_(py::reinterpret_borrow<py::object>(value));
}

std::filesystem::path as_path(py::handle value) {
  PyObject* encoded = nullptr;
  call_or_park([&] { PyUnicode_FSConverter(value.ptr(), &encoded); });
  return as_name(owned(encoded));
}

std::vector<std::string> as_names(py::handle value) {
  std::vector<std::string> names;
  for (const py::handle name : is_text(value) ? value.attr("split")(",") : py::iter(value)) {
    names.push_back(as_name(name));
  }
  return names;
}

bool is_word(py::handle value, std::string_view word) {
  return is_text(value) && as_name(value) == word;
}

std::size_t place_among(Names names, py::handle value) {
  const std::string given = as_name(value);
  std::string known;
  for (std::size_t place = 0; place < names.size(); ++place) {
    if (given == names[place]) return place;
    (known += place == 0 ? "" : ", ") += names[place];
  }
  refuse("'" + text::printable(given) + "' is none of " + known);
}

py::object Keywords::take(const char* name) { return left_.attr("pop")(name, py::none()); }

void Keywords::use(const char* name, const std::function<void(py::handle)>& parse) {
  const py::object value = take(name);
  if (value.is_none()) return;
  try {
    parse(value);
  } catch (const Error& error) {
    throw Error(error.code(), name + std::string(": ") + error.what());
  } catch (const py::type_error& error) {
    throw py::type_error(name + std::string(": ") + error.what());
  }
}

void Keywords::finish(std::string_view what) const {
  for (const auto& [name, value] : left_) {
    throw py::type_error("'" + text::printable(as_name(name)) + "' is no option " +
                         std::string(what));
  }
}

}  // namespace belga::python
