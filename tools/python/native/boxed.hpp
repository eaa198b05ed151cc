// Python types whose calls are too frequent for pybind11's dispatcher, and so are CPython's slots.
#pragma once

#include <optional>

#include "values.hpp"

namespace belga::python {

// A Python object that holds a T. One that was made by __new__ alone holds none, and says so.
template <typename T>
struct Boxed {
  PyObject head;
  std::optional<T> content;

  static inline PyTypeObject* type = nullptr;

  static py::object define(const char* name, unsigned flags, std::vector<PyType_Slot> slots) {
    slots.push_back({Py_tp_new, reinterpret_cast<void*>(&allocate)});
    slots.push_back({Py_tp_dealloc, reinterpret_cast<void*>(&deallocate)});
    slots.push_back({});
    PyType_Spec specification{name, sizeof(Boxed), 0, flags, slots.data()};
    py::object defined = owned(PyType_FromSpec(&specification));
    type = reinterpret_cast<PyTypeObject*>(defined.inc_ref().ptr());
    return defined;
  }

  static T& in(PyObject* object) {
    std::optional<T>& found = reinterpret_cast<Boxed*>(object)->content;
    if (!found) refuse("this object was never opened");
    return *found;
  }
  static T& in_checked(py::handle object) { return in(checked(object)); }

  // An object is filled once, since other threads may be using what it holds.
  template <typename... Arguments>
  static void fill(py::handle object, Arguments&&... arguments) {
    std::optional<T>& found = reinterpret_cast<Boxed*>(checked(object))->content;
    if (found) refuse("this object was opened before");
    found.emplace(std::forward<Arguments>(arguments)...);
  }

  template <typename... Arguments>
  static py::object make(py::handle subtype, Arguments&&... arguments) {
    auto* const wanted = reinterpret_cast<PyTypeObject*>(subtype.ptr());
    if (!PyType_Check(wanted) || PyType_IsSubtype(wanted, type) == 0)
      refuse_type("a subclass", subtype);
    py::object made = owned(allocate(wanted, nullptr, nullptr));
    fill(made, std::forward<Arguments>(arguments)...);
    return made;
  }

 private:
  static PyObject* checked(py::handle object) {
    if (!PyObject_TypeCheck(object.ptr(), type)) refuse_type(type->tp_name, object);
    return object.ptr();
  }
  static PyObject* allocate(PyTypeObject* subtype, PyObject* /*args*/, PyObject* /*keywords*/) {
    PyObject* const object = subtype->tp_alloc(subtype, 0);
    if (object != nullptr) std::construct_at(&reinterpret_cast<Boxed*>(object)->content);
    return object;
  }
  static void deallocate(PyObject* object) {
    PyTypeObject* const subtype = Py_TYPE(object);
    std::destroy_at(&reinterpret_cast<Boxed*>(object)->content);
    subtype->tp_free(object);
    Py_DECREF(subtype);
  }
};

// Runs the body of a slot, which reports an exception by returning `failure`.
template <typename Result, typename Body>
Result in_slot(Result failure, const Body& body) {
  try {
    return body();
  } catch (const std::exception&) {
    raise_in_python();
    return failure;
  }
}

template <typename Body>
PyObject* in_slot(const Body& body) {
  return in_slot<PyObject*>(nullptr, [&] { return body().release().ptr(); });
}

// Lets pybind11's functions take what a box holds.
template <typename T>
struct BoxCaster {
  static constexpr auto name = py::detail::const_name("object");
  template <typename>
  using cast_op_type = T&;

  bool load(py::handle object, bool /*may_convert*/) {
    content = &Boxed<T>::in_checked(object);
    return true;
  }
  explicit operator T&() const { return *content; }

  T* content = nullptr;
};

}  // namespace belga::python
