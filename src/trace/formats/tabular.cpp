// Traces in CSV or JSON Lines.
#include "trace/formats/formats.hpp"
#include "trace/table/table.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class TableReader : public Reader {
 public:
  TableReader(Input& input, std::unique_ptr<Table> table)
      : input_(input), table_(std::move(table)) {}

  bool next(Request& request) override {
    while (repeats_ == 0) {
      if (!table_->next(cells_)) return false;
      repeats_ = filled(Role::repeat) ? run_length_field(input_, *cells_.of(Role::repeat)) : 1;
    }
    --repeats_;
    read_row(request);
    return true;
  }

 private:
  bool filled(Role role) const { return cells_.of(role) && !trim(*cells_.of(role)).empty(); }

  void read_row(Request& request) const {
    request = {.text = *cells_.of(Role::key)};
    if (request.text.empty()) input_.fail("the key is empty");
    if (cells_.of(Role::op)) request.op = op_field(input_, *cells_.of(Role::op));
    if (request.op == Op::put) request.value = cells_.of(Role::value);
    if (request.op == Op::scan) {
      request.scan_length =
          amount_field(input_, cells_.of(Role::scan_length).value_or(""), "scan's count");
    }
    if (filled(Role::size))
      request.value_bytes = amount_field(input_, *cells_.of(Role::size), "size");
  }

  Input& input_;
  std::unique_ptr<Table> table_;
  Cells cells_{};
  std::uint64_t repeats_ = 0;
};

}  // namespace

std::unique_ptr<Reader> read_csv(Input& input, const ReadOptions& options) {
  return std::make_unique<TableReader>(input,
                                       open_csv_table(input, Content::requests, options, {}));
}

std::unique_ptr<Reader> read_jsonl(Input& input, const ReadOptions& options) {
  return std::make_unique<TableReader>(input,
                                       open_json_table(input, Content::requests, options, {}));
}

}  // namespace belga::trace
