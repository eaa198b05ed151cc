// Python's iterables, as sources for the library.
#pragma once

#include <vector>

#include "values.hpp"

namespace belga::python {

// The next item, or nothing at the end.
inline py::object next_of(const py::iterator& iterator) {
  PyObject* item = nullptr;
  call_or_park([&] { item = PyIter_Next(iterator.ptr()); });
  if (item == nullptr && PyErr_Occurred() != nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(item);
}

// Hands items to code that runs without the GIL, and takes the GIL for many of them at a time.
// `Item::assign(object)` copies one, and returns its size in bytes.
template <typename Item>
class Feed {
 public:
  explicit Feed(py::handle iterable) : iterator_(py::iter(iterable)) {}

  // Null at the end. `check` is called with the GIL, after Python's code has run.
  template <typename Check>
  const Item* next(const Unlocked& unlocked, const Check& check) {
    if (at_ == items_.size() && !has_ended_) {
      unlocked.with_gil([&] {
        refill();
        check();
      });
    }
    return at_ < items_.size() ? &items_[at_++] : nullptr;
  }

 private:
  void refill() {
    constexpr std::size_t most_items = 1024;
    constexpr std::size_t most_bytes = std::size_t{256} << 10;
    check_signals();
    items_.clear();
    at_ = 0;
    for (std::size_t bytes = 0; items_.size() < most_items && bytes < most_bytes;) {
      const py::object item = next_of(iterator_);
      has_ended_ = !item;
      if (has_ended_) return;
      bytes += items_.emplace_back().assign(item);
    }
  }

  py::iterator iterator_;
  std::vector<Item> items_;
  std::size_t at_ = 0;
  bool has_ended_ = false;
};

}  // namespace belga::python
