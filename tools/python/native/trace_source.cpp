#include "trace_source.hpp"

#include "belga/text.hpp"
#include "feed.hpp"

namespace belga::python {
namespace {

constexpr std::array op_names{"get", "put", "del", "scan", "load"};
constexpr std::array key_type_names{"auto", "u64", "text"};

bool is_whole_number(py::handle value) {
  PyObject* const given = value.ptr();
  return PyIndex_Check(given) != 0 && !PyBool_Check(given) && PySequence_Check(given) == 0;
}

bool is_string(py::handle value) {
  PyObject* const given = value.ptr();
  return PyUnicode_Check(given) || PyBytes_Check(given) || PyByteArray_Check(given) ||
         PyMemoryView_Check(given);
}

// A key, (op, key), (op, key, size), ("put", key, value), or ("scan", key, length).
class GivenRequest {
 public:
  std::size_t assign(py::handle item) {
    if (is_string(item) || PySequence_Check(item.ptr()) == 0) return assign_key(item);
    const py::tuple parts = owned(PySequence_Tuple(item.ptr()));
    if (parts.size() < 2 || parts.size() > 3 || !is_string(parts[0])) {
      throw py::type_error("a request is a key, (op, key), or (op, key, value or length)");
    }
    request_.op = as_one_of<trace::Op>(op_names)(parts[0]);
    if (parts.size() == 3) {
      assign_third(parts[2]);
    } else if (request_.op == trace::Op::scan) {
      refuse("a scan needs a length, as in ('scan', key, 50)");
    }
    return assign_key(parts[1]) + (value_ ? value_->size() : 0);
  }

  trace::Request request() const {
    trace::Request whole = request_;
    whole.text = key_;
    whole.value = value_;
    return whole;
  }

 private:
  std::size_t assign_key(py::handle key) {
    request_.numeric = is_whole_number(key);
    if (request_.numeric) {
      request_.number = as_number(key);
    } else if (is_string(key)) {
      key_ = Bytes(key).view();
    } else {
      refuse_type("a whole number, str or bytes as a trace's key", key);
    }
    return key_.size();
  }

  void assign_third(py::handle third) {
    if (request_.op == trace::Op::scan) {
      request_.scan_length = as_number(third);
    } else if (is_whole_number(third)) {
      request_.value_bytes = as_number(third);
    } else if (request_.op == trace::Op::get || request_.op == trace::Op::del) {
      refuse("a get or a del has only a key, and perhaps its value's size");
    } else {
      value_ = Bytes(third).view();
    }
  }

  trace::Request request_;
  std::string key_;
  std::optional<std::string> value_;
};

char as_delimiter(py::handle value) {
  if (is_word(value, "tab")) return '\t';
  if (is_word(value, "space")) return ' ';
  const std::string given = as_name(value);
  if (given.size() == 1 && given.find_first_of("\"\n\r") != 0) return given[0];
  refuse("'" + text::printable(given) + "' cannot part the fields of a table");
}

std::string as_column(py::handle value) {
  return is_whole_number(value) ? std::to_string(as_number(value)) : as_name(value);
}

// NAME=VALUE for each item of a dict. Otherwise the list is as given.
std::vector<std::string> as_settings(py::handle value) {
  if (!PyDict_Check(value.ptr())) return as_names(value);
  std::vector<std::string> settings;
  for (const auto& [name, setting] : py::reinterpret_borrow<py::dict>(value)) {
    settings.push_back(as_name(py::str(name)) + "=" + as_name(py::str(setting)));
  }
  return settings;
}

}  // namespace

std::uint64_t as_number(py::handle value) {
  if (!is_whole_number(value)) refuse_type("a whole number", value);
  const py::object whole = owned(PyNumber_Index(value.ptr()));
  const std::uint64_t number = PyLong_AsUnsignedLongLong(whole.ptr());
  if (PyErr_Occurred() == nullptr) return number;
  PyErr_Clear();
  refuse("a key or a length is from 0 to 2**64 - 1, not " + std::string(py::str(whole)));
}

TraceSource::TraceSource(py::object given, py::handle warn, Keywords& keywords)
    : given_(std::move(given)), warn_(warn) {
  keywords.take("key_type", options.key_type, as_one_of<trace::KeyType>(key_type_names));
  keywords.take("keys", options.keys, as_count);
  keywords.take("scratch", options.scratch_directory, as_path);
  keywords.take("seed", how.seed, as_count);
  keywords.take("limit", how.limit, as_count);
  if (is_string(given_) || py::hasattr(given_, "__fspath__")) {
    path_ = as_path(given_);
    take_file_options(keywords);
  } else if (py::hasattr(given_, "itertuples")) {
    // Iterating over it would give the names of its columns.
    throw py::type_error("give a DataFrame's column of keys, or its itertuples(index=False)");
  } else if (py::hasattr(given_, "readline")) {
    throw py::type_error("give the path of a trace, not an open file");
  }
}

void TraceSource::take_file_options(Keywords& keywords) {
  keywords.take("format", how.format, as_name);
  keywords.take("encoding", how.encoding, as_name);
  keywords.take("skip_lines", how.skip_lines, as_count);
  keywords.take("delimiter", how.delimiter, as_delimiter);
  keywords.take("header", how.header, as_flag);
  keywords.take("key_column", how.key_column, as_column);
  keywords.take("op_column", how.op_column, as_column);
  keywords.take("value_column", how.value_column, as_column);
  keywords.take("size_column", how.size_column, as_column);
  keywords.take("repeat_column", how.repeat_column, as_column);
  keywords.take("comments", how.comments, as_flag);
  keywords.take("skip_bad_lines", how.skip_bad_lines, as_flag);
  keywords.take("properties", how.properties, as_settings);
  keywords.use("op_map", [this](py::handle value) {
    for (const std::string& meaning : as_settings(value)) {
      (how.op_map += how.op_map.empty() ? "" : ",") += meaning;
    }
  });
  how.sizes = !how.size_column.empty() && how.size_column != "none";
  keywords.take("trace_sizes", how.sizes, as_flag);
}

const char* TraceSource::description() const {
  return path_ ? "of this call" : "of this call, for a trace that is not a file";
}

WarningHook TraceSource::warnings(const Unlocked& unlocked) const {
  return [this, &unlocked](const std::string& message) {
    unlocked.with_gil([&] { call_back(warn_, to_message(message)); });
  };
}

trace::Trace TraceSource::read_requests() const {
  Feed<GivenRequest> feed(given_);
  std::uint64_t left = how.limit.value_or(UINT64_MAX);
  return without_gil([&](const Unlocked& unlocked) {
    const auto next = [&]() -> std::optional<trace::Request> {
      const GivenRequest* given = left > 0 ? feed.next(unlocked, [] {}) : nullptr;
      if (given == nullptr) return std::nullopt;
      if (given->request().op != trace::Op::load) --left;
      return given->request();
    };
    return trace::Trace::of_requests(next, options);
  });
}

trace::Trace TraceSource::read() const {
  const auto read_file = [this](const Unlocked& unlocked) {
    trace::TraceOptions watched = options;
    watched.progress = unlocked.interruptions();
    return trace::Trace::read(path_.value_or(""), how, watched);
  };
  const trace::Trace trace = path_ ? without_gil(read_file) : read_requests();
  for (const std::string& warning : trace.warnings()) call_back(warn_, to_message(warning));
  return trace;
}

}  // namespace belga::python
