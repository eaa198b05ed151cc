// The library's log, passed on to Python's `logging`. Its lines wait in a queue until a call has
// returned, because they come from threads that must not wait for the GIL.
#pragma once

#include "gil.hpp"

namespace belga::python {

void add_logging(py::module_& module);
// It needs the GIL, and may run any Python code.
void deliver_log() noexcept;

}  // namespace belga::python
