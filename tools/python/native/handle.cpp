// Reading and writing a table's records.
#include "handle.hpp"

#include <cmath>
#include <deque>

#include "feed.hpp"

namespace belga::python {
namespace {

// Null if it is absent.
py::object look_up(PyObject* self, py::handle key) {
  const Bytes sought(key);
  std::string value;
  const bool found = Boxed<Handle>::in(self).read(
      [&](const Reader& table) { return table.get(sought.view(), value); });
  return found ? to_bytes(value) : py::object();
}

PyObject* get_item(PyObject* self, PyObject* key) {
  return in_slot([&] {
    py::object value = look_up(self, key);
    if (!value) PyErr_SetObject(PyExc_KeyError, key);
    return value;
  });
}

PyObject* get_or_default(PyObject* self, PyObject* const* arguments, Py_ssize_t count,
                         PyObject* keywords) {
  return in_slot([&] {
    if (keywords != nullptr || count < 1 || count > 2) {
      // Mapping.get knows its keywords, and what to say of a wrong call.
      const py::object general = py::module_::import("collections.abc").attr("Mapping").attr("get");
      const py::object bound = owned(PyMethod_New(general.ptr(), self));
      return owned(PyObject_Vectorcall(bound.ptr(), arguments, count, keywords));
    }
    py::object value = look_up(self, arguments[0]);
    return value ? value : py::reinterpret_borrow<py::object>(count == 2 ? arguments[1] : Py_None);
  });
}

int contains_key(PyObject* self, PyObject* key) {
  return in_slot(-1, [&] {
    const Bytes sought(key);
    return Boxed<Handle>::in(self).read(
        [&](const Reader& table) { return table.contains(sought.view()); });
  });
}

int set_or_delete_item(PyObject* self, PyObject* key, PyObject* value) {
  return in_slot(-1, [&] {
    const Handle& handle = Boxed<Handle>::in(self);
    const Bytes changed(key);
    if (value != nullptr) {
      const Bytes stored(value);
      handle.write([&](Table& table) { table.put(changed.view(), stored.view()); });
      return 0;
    }
    const bool was_there = handle.write([&](Table& table) {
      if (!table.contains(changed.view())) return false;
      table.erase(changed.view());
      return true;
    });
    if (!was_there) PyErr_SetObject(PyExc_KeyError, key);
    return was_there ? 0 : -1;
  });
}

void put(const Handle& handle, py::handle key, py::handle value, py::handle ttl) {
  const Bytes changed(key);
  const Bytes stored(value);
  const std::optional<std::chrono::milliseconds> time = as_time_to_live(ttl);
  handle.write([&](Table& table) {
    time ? table.put_for(changed.view(), stored.view(), *time)
         : table.put(changed.view(), stored.view());
  });
}

py::object time_to_live(const Handle& handle, py::handle key) {
  const Bytes sought(key);
  const auto left =
      handle.read([&](const Reader& table) { return table.time_to_live(sought.view()); });
  if (!left) return py::none();
  return py::float_(*left == forever ? HUGE_VAL : left->count() / 1e3);
}

py::list multi_get(const Handle& handle, const py::tuple& keys) {
  std::deque<Bytes> sought;
  std::vector<std::string_view> views;
  for (const py::handle key : keys) views.push_back(sought.emplace_back(key).view());
  py::list values;
  for (const auto& value :
       handle.read([&](const Reader& table) { return table.multi_get(views); })) {
    values.append(value ? to_bytes(*value) : py::none());
  }
  return values;
}

struct Pair {
  std::size_t assign(py::handle item) {
    const py::tuple both = owned(PySequence_Tuple(item.ptr()));
    if (both.size() != 2) throw py::value_error("a record is a key and a value");
    key = Bytes(both[0]).view();
    value = Bytes(both[1]).view();
    return key.size() + value.size();
  }

  std::string key;
  std::string value;
};

void update(const Handle& handle, const py::iterable& records) {
  const std::shared_ptr<Reader> table = handle.get();
  Session& session = *handle.session();
  session.require_writable();
  WriteBatch batch;
  Pair pair;
  for (const py::iterator all = py::iter(records); const py::object item = next_of(all);) {
    check_signals();
    pair.assign(item);
    batch.put_in(static_cast<const Table&>(*table), pair.key, pair.value);
  }
  session.write_root([&](auto& root) { root.write(batch); });
}

void bulk_load(const Handle& handle, const py::iterable& records) {
  Feed<Pair> feed(records);
  Store& store = *handle.session()->store();
  const auto turn = handle.session()->turn_for(Use::write_alone);
  const std::shared_ptr<Table> table = handle.writable();
  const auto loading = store.loading();
  store.call([&](const Unlocked& unlocked) {
    table->bulk_load([&]() -> std::optional<Record> {
      const Pair* pair = feed.next(unlocked, [&] {
        store.note_change();
        store.require_open();
      });
      if (pair == nullptr) return std::nullopt;
      return Record{pair->key, pair->value};
    });
  });
}

template <std::uint64_t (Reader::*measure)(const Range&) const>
std::uint64_t measure_range(const Handle& handle, py::handle start, py::handle stop,
                            py::handle prefix) {
  const Range range = as_range(start, stop, prefix);
  return handle.read([&](const Reader& table) { return (table.*measure)(range); });
}

}  // namespace

Range as_range(py::handle start, py::handle stop, py::handle prefix) {
  Range range = prefix.is_none() ? Range{} : Range::prefix(Bytes(prefix).view());
  if (!start.is_none()) range.from = std::max(range.from, std::string(Bytes(start).view()));
  if (!stop.is_none()) {
    const std::string to(Bytes(stop).view());
    range.to = std::min(range.to.value_or(to), to);
  }
  return range;
}

std::optional<std::chrono::milliseconds> as_time_to_live(py::handle ttl) {
  if (ttl.is_none()) return std::nullopt;
  const double seconds = as_seconds(ttl);
  if (!(seconds >= 0)) refuse("ttl must be a number of seconds that is not negative");
  return as_milliseconds(seconds);
}

void add_handle(py::module_& module) {
  static std::array<PyMethodDef, 2> methods{
      {{"get", reinterpret_cast<PyCFunction>(reinterpret_cast<void*>(&get_or_default)),
        METH_FASTCALL | METH_KEYWORDS,
        "get($self, key, default=None)\n--\n\nThe key's value, or `default` if it is absent."}}};
  module.attr("Handle") =
      Boxed<Handle>::define("belga._belga.Handle", Py_TPFLAGS_BASETYPE,
                            {{Py_mp_subscript, reinterpret_cast<void*>(&get_item)},
                             {Py_mp_ass_subscript, reinterpret_cast<void*>(&set_or_delete_item)},
                             {Py_sq_contains, reinterpret_cast<void*>(&contains_key)},
                             {Py_tp_methods, methods.data()}});
  module.def("put", &put);
  module.def("time_to_live", &time_to_live);
  module.def("is_expiring", [](const Handle& handle) {
    return handle.read([](const Reader& table) { return table.is_expiring(); });
  });
  module.def("multi_get", &multi_get);
  module.def("update", &update);
  module.def("bulk_load", &bulk_load);
  module.def("count", &measure_range<&Reader::count>);
  module.def("approximate_bytes", &measure_range<&Reader::approximate_bytes>);
  module.def("value_size", [](const Handle& handle, py::handle key) -> py::object {
    const Bytes sought(key);
    const auto size =
        handle.read([&](const Reader& table) { return table.value_size(sought.view()); });
    if (!size) return py::none();
    return py::int_(*size);
  });
  module.def("is_compressed", [](const Handle& handle) {
    return handle.read([](const Reader& table) { return table.is_compressed(); });
  });
  module.def("erase_range",
             [](const Handle& handle, py::handle start, py::handle stop, py::handle prefix) {
               const Range range = as_range(start, stop, prefix);
               handle.write([&](Table& table) { table.erase(range); });
             });
}

}  // namespace belga::python
