// belga._belga: what the package's Python classes and functions call. They hold the documentation.
#include "handle.hpp"
#include "trace_source.hpp"

PYBIND11_MODULE(_belga, module) {
  using namespace belga::python;
  count_forks();
  // Not with atexit, because finalisers still write after that.
  Py_AtExit(Store::close_all);
  module.attr("version") = BELGA_VERSION;
  module.attr("left_out") = pybind11::make_tuple(BELGA_LEFT_OUT);
  add_error_type(module);
  add_handle(module);
  add_scan(module);
  add_cursor(module);
  add_batch(module);
  add_logging(module);
  add_db(module);
  add_replay(module);
  add_lab(module);
}
