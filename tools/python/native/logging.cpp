#include "logging.hpp"

#include "belga/log.hpp"
#include "values.hpp"
#include "waiting.hpp"

namespace belga::python {
namespace {

struct Line {
  LogLevel level;
  std::string text;
  unsigned of_process;
  Line* next = nullptr;
};

// A lock would not survive a fork.
std::atomic<Line*> newest_line = nullptr;
std::atomic<unsigned> waiting_lines = 0;
PyObject* log_function = nullptr;

void keep_line(LogLevel level, std::string_view text) {
  constexpr unsigned most_lines = 1000;
  if (waiting_lines >= most_lines) return;
  auto* const line = new Line{level, std::string(text), forks, newest_line};
  ++waiting_lines;
  while (!newest_line.compare_exchange_weak(line->next, line)) {
  }
}

void deliver(const Line& line) noexcept {
  const int level = line.level == LogLevel::warning ? 30 : line.level == LogLevel::info ? 20 : 10;
  const py::error_scope pending;
  PyObject* result = nullptr;
  call_or_park([&] {
    result = PyObject_CallFunction(
        log_function, "iN", level,
        PyUnicode_DecodeUTF8(line.text.data(), static_cast<Py_ssize_t>(line.text.size()),
                             "backslashreplace"));
  });
  if (result != nullptr) return Py_DecRef(result);
  if (PyErr_ExceptionMatches(PyExc_KeyboardInterrupt) == 0)
    return PyErr_WriteUnraisable(log_function);
  PyErr_Clear();
  PyErr_SetInterrupt();
}

}  // namespace

void deliver_log() noexcept {
  if (newest_line.load(std::memory_order_relaxed) == nullptr || is_interpreter_exiting()) return;
  Line* oldest = nullptr;
  for (Line* line = newest_line.exchange(nullptr); line != nullptr; --waiting_lines)
    line = std::exchange(line->next, std::exchange(oldest, line));
  while (oldest != nullptr) {
    const std::unique_ptr<Line> line(std::exchange(oldest, oldest->next));
    if (line->of_process == forks) deliver(*line);
  }
}

void add_logging(py::module_& module) {
  module.def("log_to", [](py::object function) {
    log_function = function.release().ptr();
    set_log_callback(keep_line);
    set_log_level(LogLevel::debug);
  });
}

}  // namespace belga::python
