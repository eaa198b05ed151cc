// A cursor that the user moves. Unlike a scan, it makes one call of the library for each move.
#include "handle.hpp"

namespace belga::python {
namespace {

class Seeker {
 public:
  Seeker(const Handle& table, const Range& range)
      : cursor_(table.session(), table.read([&](const Reader& reader) {
          return std::make_shared<Cursor>(reader.cursor(range));
        })) {}

  // The record that it lands on, or None.
  template <typename Move>
  py::object move(const Move& move) {
    Session& session = *cursor_.session();
    const auto reading = session.turn_for(Use::read);
    turn_.take(Turn::Kind::alone, [&] { session.require_usable(); });
    const Finally give_back([this] { turn_.give_back(); });
    const std::shared_ptr<Cursor> cursor = cursor_.get();
    if (!session.store()->call([&](const Unlocked&) { return move(*cursor); })) return py::none();
    const py::object key = to_bytes(cursor->key());
    const py::object value = to_bytes(cursor->value());
    return py::make_tuple(key, value);
  }

 private:
  Held<Cursor> cursor_;
  Turn turn_;
};

template <bool (Cursor::*step)()>
py::object move_seeker(py::handle seeker) {
  return Boxed<Seeker>::in_checked(seeker).move([](Cursor& cursor) { return (cursor.*step)(); });
}

}  // namespace

void add_cursor(py::module_& module) {
  module.attr("Seeker") = Boxed<Seeker>::define("belga._belga.Seeker", Py_TPFLAGS_BASETYPE, {});
  module.def("cursor", [](py::handle type, const Handle& table, py::handle start, py::handle stop,
                          py::handle prefix) {
    return Boxed<Seeker>::make(type, table, as_range(start, stop, prefix));
  });
  module.def("seek", [](py::handle seeker, py::handle key) {
    const Bytes sought(key);
    return Boxed<Seeker>::in_checked(seeker).move(
        [&](Cursor& cursor) { return cursor.seek(sought.view()); });
  });
  module.def("seek_first", &move_seeker<&Cursor::seek_first>);
  module.def("seek_last", &move_seeker<&Cursor::seek_last>);
  module.def("next", &move_seeker<&Cursor::next>);
  module.def("previous", &move_seeker<&Cursor::previous>);
}

}  // namespace belga::python
