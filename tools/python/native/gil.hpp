// Letting go of the interpreter's lock (the GIL), and getting it back.
#pragma once

#include <pybind11/pybind11.h>
#include <unistd.h>

#include <chrono>

namespace belga::python {

namespace py = pybind11;

// Makes a call of Python's C interface that may wait for the GIL. Once the interpreter is exiting,
// that ends a daemon thread by unwinding its stack, which would abort in a destructor, or touch
// Python objects without the GIL. Such a thread sleeps here instead, until the process ends.
template <typename Call>
[[gnu::noinline]] void call_or_park(const Call& call) {
  struct Parking {
    bool has_returned = false;
    ~Parking() {
      while (!has_returned) ::pause();
    }
  } parking;
  call();
  parking.has_returned = true;
}

// Calls one of the user's functions.
inline void call_back(py::handle function, const py::object& argument) {
  PyObject* result = nullptr;
  call_or_park([&] { result = PyObject_CallOneArg(function.ptr(), argument.ptr()); });
  if (!py::reinterpret_steal<py::object>(result)) throw py::error_already_set();
}

// Runs Python's signal handlers, and so throws on Ctrl-C.
inline void check_signals() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

inline constexpr std::chrono::milliseconds signal_period(50);

// While one exists, other Python threads run, and this one may touch no Python object.
class Unlocked {
 public:
  Unlocked() : thread_(PyEval_SaveThread()) {}
  ~Unlocked() { lock(); }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;

  template <typename Work>
  void with_gil(const Work& work) const {
    struct Unlocking {
      ~Unlocking() { PyEval_SaveThread(); }
    };
    lock();
    const Unlocking unlocking;
    work();
  }

  // A hook by which Ctrl-C stops a long call of the library.
  auto interruptions() const {
    return [this, due = std::chrono::steady_clock::now() + signal_period](auto&&...) mutable {
      if (std::chrono::steady_clock::now() < due) return;
      with_gil(check_signals);
      due = std::chrono::steady_clock::now() + signal_period;
    };
  }

 private:
  void lock() const {
    call_or_park([this] { PyEval_RestoreThread(thread_); });
  }

  PyThreadState* thread_;
};

template <typename Work>
auto without_gil(const Work& work) {
  const Unlocked unlocked;
  return work(unlocked);
}

}  // namespace belga::python
