// The iterator over a range. It copies records out in batches, to let go of the GIL once for many,
// and drops what is left of a batch when the store changes. So each step sees the latest state.
#include "handle.hpp"

namespace belga::python {
namespace {

// The library's side of a scan. It runs without the GIL.
class Batches {
 public:
  Batches(Reader table, Range range, bool is_reverse, bool has_values)
      : table_(std::move(table)),
        range_(std::move(range)),
        is_reverse_(is_reverse),
        has_values_(has_values) {
    ends_.reserve(128);
    bytes_.reserve(8 << 10);
  }

  // Replaces the batch, of which `used` records were handed out. It is empty only at the end.
  void refill(std::size_t used, std::size_t most_records) {
    constexpr std::size_t most_bytes = std::size_t{32} << 10;
    if (used > 0) last_key_ = at(used - 1).key;
    const bool is_in_step = is_on_last_record_ && used == size();
    is_on_last_record_ = false;
    bytes_.clear();
    ends_.resize(1);
    if (!cursor_) {
      is_expiring_ = table_.is_expiring();
      cursor_ = has_values_ ? table_.cursor(range_) : table_.key_cursor(range_);
    }
    Cursor& cursor = *cursor_;
    if (!(is_in_step ? step(cursor) : resume(cursor))) return;
    keep(cursor);
    try {
      while (size() < most_records && bytes_.size() < most_bytes) {
        if (!step(cursor)) return;
        keep(cursor);
      }
      is_on_last_record_ = true;
    } catch (const Error&) {
      // The records before it are good. The next batch starts with the failure.
    }
  }

  // It is known after the first refill.
  bool is_expiring() const { return is_expiring_; }
  std::size_t size() const { return ends_.size() / 2; }
  Record at(std::size_t index) const {
    const std::size_t* const ends = &ends_[2 * index];
    return {{bytes_.data() + ends[0], ends[1] - ends[0]},
            {bytes_.data() + ends[1], ends[2] - ends[1]}};
  }

 private:
  bool step(Cursor& cursor) const { return is_reverse_ ? cursor.previous() : cursor.next(); }

  bool resume(Cursor& cursor) const {
    if (!last_key_) return is_reverse_ ? cursor.seek_last() : cursor.seek_first();
    if (!is_reverse_) return cursor.seek(*last_key_ + '\0');
    cursor.seek(*last_key_);
    return cursor.previous();
  }

  void keep(const Cursor& cursor) {
    const std::size_t key_end = bytes_.append(cursor.key()).size();
    ends_.insert(ends_.end(), {key_end, bytes_.append(cursor.value()).size()});
  }

  Reader table_;
  Range range_;
  bool is_reverse_;
  bool has_values_;
  std::optional<Cursor> cursor_;
  bool is_expiring_ = false;
  bool is_on_last_record_ = false;
  std::optional<std::string> last_key_;  // The last that was handed out.
  std::string bytes_;
  std::vector<std::size_t> ends_{0};  // Of each key and each value, after a zero.
};

class Scan {
 public:
  Scan(const Handle& table, Range range, bool is_reverse, bool has_values)
      : batches_(table.session(),
                 std::make_shared<Batches>(*table.get(), std::move(range), is_reverse, has_values)),
        has_values_(has_values) {}

  // Null at the end.
  py::object next() {
    if (!has_record() && !refill()) return {};
    const Record record = batch_->at(used_);
    py::object key = to_bytes(record.key);
    py::object value = has_values_ ? to_bytes(record.value) : py::object();
    ++used_;
    if (!has_values_) return key;
    // Last, because it may start the collector, whose finalisers may use this scan.
    py::object pair = owned(PyTuple_New(2));
    PyTuple_SET_ITEM(pair.ptr(), 0, key.release().ptr());
    PyTuple_SET_ITEM(pair.ptr(), 1, value.release().ptr());
    return pair;
  }

  void close() {
    is_closed_ = true;
    size_ = 0;
    batches_.release();
  }

 private:
  Session& session() const { return *batches_.session(); }
  bool has_record() const {
    return used_ < size_ && changes_ == session().changes() && session().is_usable();
  }

  bool refill() {
    constexpr std::size_t most_records = 256;
    if (is_closed_) return false;
    const auto reading = session().turn_for(Use::read);
    turn_.take(Turn::Kind::alone, [this] { session().require_usable(); });
    const Finally give_back([this] { turn_.give_back(); });
    if (is_closed_ || has_record()) return !is_closed_;  // Another thread came first.

    // Batches grow while they are used up, so a short scan reads little that it does not need.
    const bool has_changed = std::exchange(changes_, session().changes()) != session().changes();
    const std::shared_ptr<Batches> batches = batches_.get();
    // Time and other processes change records without a call of ours.
    const bool may_change_unseen = session().kind() == Session::Kind::newest &&
                                   (session().store()->is_shared() || batches->is_expiring());
    const std::size_t wanted =
        has_changed || may_change_unseen ? 1 : std::clamp<std::size_t>(2 * size_, 1, most_records);
    const std::size_t used = std::exchange(used_, 0);
    size_ = 0;
    session().store()->call([&](const Unlocked&) { batches->refill(used, wanted); });
    if (batches->size() == 0) close();
    if (is_closed_) return false;
    session().require_usable();
    batch_ = batches.get();
    size_ = batches->size();
    return true;
  }

  Held<Batches> batches_;
  const Batches* batch_ = nullptr;  // The same, for as long as has_record().
  bool has_values_;
  bool is_closed_ = false;
  std::size_t used_ = 0;
  std::size_t size_ = 0;
  std::uint64_t changes_ = 0;  // The session's, before the batch was read.
  Turn turn_;
};

PyObject* next_record(PyObject* self) {
  return in_slot([&] { return Boxed<Scan>::in(self).next(); });
}

}  // namespace

void add_scan(py::module_& module) {
  module.attr("Cursor") =
      Boxed<Scan>::define("belga._belga.Cursor", Py_TPFLAGS_BASETYPE,
                          {{Py_tp_iter, reinterpret_cast<void*>(&PyObject_SelfIter)},
                           {Py_tp_iternext, reinterpret_cast<void*>(&next_record)}});
  module.def("scan", [](py::handle type, const Handle& table, py::handle start, py::handle stop,
                        py::handle prefix, bool is_reverse, bool has_values) {
    return Boxed<Scan>::make(type, table, as_range(start, stop, prefix), is_reverse, has_values);
  });
  module.def("close_scan", [](py::handle scan) { Boxed<Scan>::in_checked(scan).close(); });
}

}  // namespace belga::python
