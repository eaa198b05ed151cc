// The calls that take or make a whole trace.
#include "belga/replay.hpp"

#include "belga/advice.hpp"
#include "belga/bounds.hpp"
#include "belga/text.hpp"
#include "trace_source.hpp"

namespace belga::python {
namespace {

constexpr std::array policy_names{"lru", "opt"};

py::list to_rows(const std::vector<Figures>& rows) {
  py::list list;
  for (const Figures& row : rows) list.append(to_dict(row));
  return list;
}

// Sets one of the two.
void parse_memory(py::handle value, std::optional<std::uint64_t>& bytes,
                  std::optional<double>& share) {
  std::string given = PyUnicode_Check(value.ptr()) ? as_name(value) : "";
  if (given.ends_with('%')) {
    given.pop_back();
    share = text::parse_fraction(given) / 100;
  } else {
    bytes = as_size(value);
  }
}

// One size, a str with commas, or any iterable of sizes.
void parse_memories(py::handle value, AdviceOptions& options) {
  py::list sizes;
  if (PyUnicode_Check(value.ptr())) {
    for (const std::string& size : as_names(value)) sizes.append(size);
  } else if (py::isinstance<py::iterable>(value)) {
    sizes = py::list(py::reinterpret_borrow<py::object>(value));
  } else {
    sizes.append(value);
  }
  for (const py::handle size : sizes) {
    std::optional<std::uint64_t> bytes;
    std::optional<double> share;
    parse_memory(size, bytes, share);
    if (bytes) options.memory_bytes.push_back(*bytes);
    if (share) options.memory_shares.push_back(*share);
  }
}

// Of a replay and of advice.
template <typename RunOptions>
void take_shared_options(Keywords& keywords, RunOptions& options) {
  keywords.take("page_size", options.page_bytes, as_size);
  keywords.use("value_size", [&](py::handle value) {
    options.value_bytes = as_size(value);
    options.has_value_bytes = true;
  });
  keywords.take("indexes", options.indexes, as_names);
  for (const char* name : {"from_", "from"}) keywords.take(name, options.from, as_path);
  keywords.take("seek_length", options.seek_length, as_count);
  keywords.take("warmup", options.warmup, as_fraction);
}

ReplayOptions take_replay_options(Keywords& keywords, const TraceSource& source) {
  ReplayOptions options{.scratch_directory = source.options.scratch_directory,
                        .seed = source.how.seed};
  keywords.take("trees", options.trees, as_names);
  keywords.take("B", options.B, as_B);
  keywords.take("frames", options.frames, as_count);
  keywords.use("memory", [&](py::handle value) {
    parse_memory(value, options.memory_bytes, options.memory_share);
  });
  keywords.take("device", options.device, as_one_of<lab::Device>(device_names));
  keywords.take("policy", options.paging, as_one_of<Paging>(policy_names));
  take_tuning(keywords, options);
  take_shared_options(keywords, options);
  keywords.take("bounds", options.bounds, as_flag);
  keywords.take("sync", options.sync, as_flag);
  keywords.take("db", options.db, as_path);
  return options;
}

// The columns of the command's per-request CSV.
py::dict to_request_row(const trace::Request& request, const RequestCost& cost) {
  py::dict row = to_dict(
      {{"name", std::string(cost.structure)},
       {"request", cost.place},
       request.numeric ? Figure{"key", request.number} : Figure{"key", std::string(request.text)},
       {"reads", cost.reads},
       {"writes", cost.writes}});
  row["model_cost"] = cost.model_cost ? py::object(py::int_(*cost.model_cost)) : py::none();
  return row;
}

py::list run_replay(py::handle warn, const py::dict& given) {
  Keywords keywords(given);
  const TraceSource source(keywords.take("trace"), warn, keywords);
  ReplayOptions options = take_replay_options(keywords, source);
  const py::object per_request = keywords.take("per_request");
  if (!per_request.is_none() && PyCallable_Check(per_request.ptr()) == 0) {
    refuse_type("a function as per_request", per_request);
  }
  keywords.finish(source.description());
  validate(options);
  const trace::Trace trace = source.read();
  return to_rows(without_gil([&](const Unlocked& unlocked) {
    options.progress = unlocked.interruptions();
    options.warn = source.warnings(unlocked);
    if (!per_request.is_none()) {
      options.on_request = [&](const trace::Request& request, const RequestCost& cost) {
        unlocked.with_gil([&] { call_back(per_request, to_request_row(request, cost)); });
      };
    }
    return replay(trace, options);
  }));
}

py::list run_bounds(py::handle warn, const py::dict& given) {
  Keywords keywords(given);
  const TraceSource source(keywords.take("trace"), warn, keywords);
  BoundsOptions options;
  keywords.take("B", options.B, as_count);
  keywords.take("funnel", options.funnel, as_flag);
  keywords.take("optimum", options.optimum, as_flag);
  keywords.finish(source.description());
  const trace::Trace trace = source.read();
  return to_rows({without_gil([&](const Unlocked& unlocked) {
    options.progress = unlocked.interruptions();
    return bounds_of(trace, options);
  })});
}

py::dict run_advise(py::handle warn, const py::dict& given) {
  Keywords keywords(given);
  const TraceSource source(keywords.take("trace"), warn, keywords);
  AdviceOptions options{.scratch_directory = source.options.scratch_directory};
  take_shared_options(keywords, options);
  keywords.use("memory", [&](py::handle value) { parse_memories(value, options); });
  keywords.take("target", options.target, as_fraction);
  keywords.take("jobs", options.threads, as_count);
  keywords.finish(source.description());
  validate(options);
  const trace::Trace trace = source.read();
  const Advice advice = without_gil([&](const Unlocked& unlocked) {
    options.progress = unlocked.interruptions();
    options.warn = source.warnings(unlocked);
    return advise(trace, options);
  });
  const py::object page = to_message(advice_page(advice, source.name()));
  return py::dict(py::arg("trace") = to_dict(advice.trace),
                  py::arg("points") = to_rows(advice.points),
                  py::arg("advice") = to_dict(advice.choice), py::arg("html") = page);
}

py::list run_generate(const py::dict& given) {
  Keywords keywords(given);
  trace::Workload workload;
  keywords.take("kind", workload.kind, as_name);
  keywords.take("keys", workload.keys, as_count);
  keywords.take("requests", workload.requests, as_count);
  keywords.take("seed", workload.seed, as_count);
  keywords.take("puts", workload.put_share, as_fraction);
  keywords.take("theta", workload.theta, as_fraction);
  keywords.take("hot_keys", workload.hot_keys, as_count);
  keywords.take("hot_share", workload.hot_share, as_fraction);
  keywords.take("phases", workload.phases, as_count);
  keywords.take("repeats", workload.repeats, as_count);
  keywords.take("step", workload.step, as_count);
  keywords.finish("of a workload");

  const py::str get("get");
  const py::str put("put");
  py::list requests;
  const auto append = [&](std::span<const trace::Request> batch) {
    check_signals();
    for (const trace::Request& request : batch) {
      py::object item = py::int_(request.number);
      if (workload.put_share > 0) {
        item = py::make_tuple(request.op == trace::Op::put ? put : get, item);
      }
      if (PyList_Append(requests.ptr(), item.ptr()) != 0) throw py::error_already_set();
    }
  };
  without_gil([&](const Unlocked& unlocked) {
    trace::generate(workload, [&](auto batch) { unlocked.with_gil([&] { append(batch); }); });
  });
  return requests;
}

}  // namespace

void add_replay(py::module_& module) {
  module.def("replay", &run_replay);
  module.def("bounds", &run_bounds);
  module.def("advise", &run_advise);
  module.def("generate", &run_generate);
}

}  // namespace belga::python
