#include "values.hpp"

#include <array>

namespace belga::python {
namespace {

// In the order of ErrorCode's values.
constexpr std::array error_codes{
    "invalid_argument", "limit_exceeded",      "not_found",  "locked",    "read_only",
    "not_a_store",      "unsupported_version", "corruption", "disk_full", "io"};
static_assert(error_codes.size() == static_cast<std::size_t>(ErrorCode::io) + 1);

PyObject* error_type = nullptr;

PyObject* decode(std::string_view bytes, const char* errors) {
  return PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), errors);
}

void raise_error(ErrorCode code, const char* message) {
  const py::object error = py::handle(error_type)(to_message(message));
  error.attr("code") = error_codes.at(static_cast<std::size_t>(code));
  PyErr_SetObject(error_type, error.ptr());
}

void raise_or_throw() {
  try {
    throw;
  } catch (py::error_already_set& error) {
    error.restore();
  } catch (const py::builtin_exception& error) {
    error.set_error();
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const Error& error) {
    raise_error(error.code(), error.what());
  } catch (const std::exception& error) {
    raise_error(ErrorCode::io, error.what());
  }
}

// Whether a buffer's items, described as in PEP 3118, have objects or pointers in them. The names
// of fields stand between colons, and a Z that precedes a real number's letter makes it complex.
bool has_addresses(std::string_view format) {
  bool is_in_name = false;
  for (; !format.empty(); format.remove_prefix(1)) {
    is_in_name = is_in_name != (format.front() == ':');
    const bool is_complex = format.front() == 'Z' && format.find_first_of("efdg") == 1;
    if (!is_in_name && !is_complex && format.find_first_of("OPzZ&X") == 0) return true;
  }
  return false;
}

}  // namespace

void refuse(const std::string& message) { throw Error(ErrorCode::invalid_argument, message); }

void refuse_type(std::string_view wanted, py::handle given) {
  throw py::type_error("expected " + std::string(wanted) + ", not " +
                       Py_TYPE(given.ptr())->tp_name);
}

void add_error_type(py::module_& module) {
  const py::dict members(py::arg("code") = error_codes.front());
  py::object type = owned(PyErr_NewExceptionWithDoc(
      "belga.Error", "Any failure of the library. `code` names its kind, such as 'locked'.",
      nullptr, members.ptr()));
  module.attr("Error") = type;
  error_type = type.release().ptr();
  py::register_local_exception_translator([](std::exception_ptr failure) {
    try {
      std::rethrow_exception(std::move(failure));
    } catch (const std::exception&) {
      raise_in_python();
    }
  });
}

void raise_in_python() noexcept {
  try {
    raise_or_throw();
  } catch (const std::exception&) {
    PyErr_NoMemory();  // Nothing else stops an exception from being made.
  }
}

void Bytes::convert(py::handle object) {
  PyObject* const given = object.ptr();
  if (PyUnicode_Check(given)) {
    Py_ssize_t size = 0;
    const char* const text = PyUnicode_AsUTF8AndSize(given, &size);
    if (text == nullptr) throw py::error_already_set();
    view_ = {text, static_cast<std::size_t>(size)};
    return;
  }
  // NumPy's numbers have buffers, but nobody means those.
  const bool is_number = PyNumber_Check(given) != 0 && PySequence_Check(given) == 0;
  if (PyObject_CheckBuffer(given) == 0 || is_number) refuse_type("bytes or str", object);
  const py::object buffer = owned(PyMemoryView_FromObject(given));
  if (const char* const format = PyMemoryView_GET_BUFFER(buffer.ptr())->format;
      format != nullptr && has_addresses(format)) {
    throw py::type_error(std::string("this ") + Py_TYPE(given)->tp_name +
                         " holds the addresses of objects, not their data; serialise it first");
  }
  copy_ = owned(PyBytes_FromObject(buffer.ptr()));
  view_ = Bytes(copy_).view();
}

py::object to_name(std::string_view bytes) { return owned(decode(bytes, "surrogateescape")); }
py::object to_message(std::string_view bytes) { return owned(decode(bytes, "backslashreplace")); }

std::string as_name(py::handle name) {
  if (!PyUnicode_Check(name.ptr())) return std::string(Bytes(name).view());
  return as_name(owned(PyUnicode_AsEncodedString(name.ptr(), "utf-8", "surrogateescape")));
}

py::dict to_dict(const Figures& row) {
  py::dict fields;
  for (const auto& [name, value] : row) {
    py::object field;
    if (const auto* count = std::get_if<std::uint64_t>(&value)) field = py::int_(*count);
    if (const auto* real = std::get_if<double>(&value)) field = py::float_(*real);
    if (const auto* text = std::get_if<std::string>(&value)) field = to_name(*text);
    fields[to_name(name)] = field;
  }
  return fields;
}

}  // namespace belga::python
