// Puts and erases that are written as one commit.
#include "handle.hpp"

namespace belga::python {
namespace {

// A write that is under way keeps the changes that it began with.
class Batch {
 public:
  WriteBatch& changes() {
    if (changes_.use_count() > 1) changes_ = std::make_shared<WriteBatch>(*changes_);
    return *changes_;
  }
  std::shared_ptr<const WriteBatch> as_it_is() const { return changes_; }

 private:
  std::shared_ptr<WriteBatch> changes_ = std::make_shared<WriteBatch>();
};

// Nothing in it waits, so it keeps the GIL.
template <typename Add>
void add_to(py::handle batch, const Handle& table, const Add& add) {
  if (table.session()->kind() == Session::Kind::snapshot) table.session()->require_writable();
  add(Boxed<Batch>::in_checked(batch).changes(), *table.writable());
}

void put_in_batch(py::handle batch, const Handle& handle, py::handle key, py::handle value,
                  py::handle ttl) {
  const Bytes changed(key);
  const Bytes stored(value);
  const std::optional<std::chrono::milliseconds> time = as_time_to_live(ttl);
  add_to(batch, handle, [&](WriteBatch& changes, const Table& table) {
    time ? changes.put_in_for(table, changed.view(), stored.view(), *time)
         : changes.put_in(table, changed.view(), stored.view());
  });
}

}  // namespace

void add_batch(py::module_& module) {
  module.attr("Changes") = Boxed<Batch>::define("belga._belga.Changes", Py_TPFLAGS_BASETYPE, {});
  module.def("new_batch", [](py::handle batch) { Boxed<Batch>::fill(batch); });
  module.def("batch_put", &put_in_batch);
  module.def("batch_erase", [](py::handle batch, const Handle& handle, py::handle key) {
    const Bytes erased(key);
    add_to(batch, handle, [&](WriteBatch& changes, const Table& table) {
      changes.erase_in(table, erased.view());
    });
  });
  module.def("batch_erase_range", [](py::handle batch, const Handle& handle, py::handle start,
                                     py::handle stop, py::handle prefix) {
    const Range range = as_range(start, stop, prefix);
    add_to(batch, handle,
           [&](WriteBatch& changes, const Table& table) { changes.erase_in(table, range); });
  });
  module.def("batch_clear",
             [](py::handle batch) { Boxed<Batch>::in_checked(batch).changes().clear(); });
  module.def("batch_write", [](py::handle batch, const Handle& handle) {
    const std::shared_ptr<const WriteBatch> changes = Boxed<Batch>::in_checked(batch).as_it_is();
    handle.session()->write_root([&](auto& root) { root.write(*changes); });
  });
}

}  // namespace belga::python
