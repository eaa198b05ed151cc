// One table, as a Db, a snapshot or a transaction sees it: the base of the package's mappings.
#pragma once

#include "boxed.hpp"
#include "session.hpp"

namespace belga::python {

class Handle : public Held<Reader> {
 public:
  using Held::Held;

  // Both call work(table, ...) without the GIL.
  template <typename Work>
  auto read(const Work& work) const {
    const auto turn = session()->turn_for(Use::read);
    const std::shared_ptr<const Reader> table = get();
    return session()->store()->call([&](const Unlocked&) { return work(*table); });
  }
  template <typename Work>
  auto write(const Work& work) const {
    const auto turn = session()->turn_for(Use::write);
    const std::shared_ptr<Table> table = writable();
    return session()->store()->call([&](const Unlocked&) { return work(*table); });
  }

  // Only within a turn for writing, which no snapshot gets.
  std::shared_ptr<Table> writable() const { return std::static_pointer_cast<Table>(get()); }
};

// The keys that are in [start, stop) and have the prefix. Each may be None.
Range as_range(py::handle start, py::handle stop, py::handle prefix);

// Seconds, or None.
std::optional<std::chrono::milliseconds> as_time_to_live(py::handle ttl);

// The parts of the module.
void add_handle(py::module_& module);
void add_scan(py::module_& module);
void add_cursor(py::module_& module);
void add_batch(py::module_& module);
void add_db(py::module_& module);

}  // namespace belga::python

template <>
struct pybind11::detail::type_caster<belga::python::Handle>
    : belga::python::BoxCaster<belga::python::Handle> {};
