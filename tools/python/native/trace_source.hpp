// A trace as Python gives it: a path, or an iterable of requests.
#pragma once

#include "belga/replay.hpp"
#include "keywords.hpp"

namespace belga::python {

class TraceSource {
 public:
  // Takes the keywords that say how to read it. `warn` is a Python function of one message.
  TraceSource(py::object given, py::handle warn, Keywords& keywords);

  // What the messages of Keywords::finish call it.
  const char* description() const;
  std::string name() const { return path_ ? path_->filename() : "the requests"; }
  trace::Trace read() const;
  WarningHook warnings(const Unlocked& unlocked) const;

  trace::ReadOptions how;
  trace::TraceOptions options;

 private:
  void take_file_options(Keywords& keywords);
  trace::Trace read_requests() const;

  py::object given_;
  py::handle warn_;
  std::optional<std::filesystem::path> path_;
};

// A key, from an int or one of NumPy's.
std::uint64_t as_number(py::handle value);

inline std::uint64_t as_B(py::handle value) {
  return is_word(value, "max") ? largest_fitting_B : as_count(value);
}

// The settings of belga-wide, for a replay or a tree.
template <typename TreeOptions>
void take_tuning(Keywords& keywords, TreeOptions& options) {
  keywords.take("static_levels", options.static_levels, as_count);
  keywords.take("switch_probability", options.switch_probability, as_fraction);
  keywords.take("fanout", options.fanout, as_count);
}

// The parts of the module.
void add_replay(py::module_& module);
void add_lab(py::module_& module);

}  // namespace belga::python
