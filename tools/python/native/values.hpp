// Between Python's values and the library's.
#pragma once

#include <string>
#include <string_view>

#include "belga/error.hpp"
#include "belga/figures.hpp"
#include "gil.hpp"

namespace belga::python {

[[noreturn]] void refuse(const std::string& message);
[[noreturn]] void refuse_type(std::string_view wanted, py::handle given);

void add_error_type(py::module_& module);
// Makes the exception that is being handled Python's current one.
void raise_in_python() noexcept;

// Takes the result of one of Python's C functions.
inline py::object owned(PyObject* result) {
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

// A key or a value: a str, as UTF-8, or anything bytes-like. Its view needs no GIL: the object must
// outlive it, and is copied if another thread could change it.
class Bytes {
 public:
  explicit Bytes(py::handle object) {
    PyObject* const given = object.ptr();
    if (PyBytes_Check(given)) {
      view_ = {PyBytes_AS_STRING(given), static_cast<std::size_t>(PyBytes_GET_SIZE(given))};
    } else {
      convert(object);
    }
  }
  Bytes(const Bytes&) = delete;
  Bytes& operator=(const Bytes&) = delete;

  std::string_view view() const { return view_; }

 private:
  void convert(py::handle object);

  std::string_view view_;
  py::object copy_;
};

inline py::object to_bytes(std::string_view bytes) {
  return owned(PyBytes_FromStringAndSize(bytes.data(), static_cast<Py_ssize_t>(bytes.size())));
}

// Names are text, but may hold any bytes. These two lose none.
py::object to_name(std::string_view bytes);
std::string as_name(py::handle name);
// Messages are only read, so what is not UTF-8 is escaped.
py::object to_message(std::string_view bytes);

inline double as_seconds(py::handle number) {
  const double seconds = PyFloat_AsDouble(number.ptr());
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  return seconds;
}
// They must not be negative.
inline std::chrono::milliseconds as_milliseconds(double seconds) {
  constexpr double longest = 1e15;
  if (seconds > longest) return std::chrono::milliseconds::max();
  return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

py::dict to_dict(const Figures& row);

}  // namespace belga::python
