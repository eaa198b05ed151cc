// Requests from the rows of any table.
#include "trace/formats/formats.hpp"
#include "trace/input/fields.hpp"
#include "trace/op_map.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

class TableReader : public Reader {
 public:
  TableReader(Input& input, std::unique_ptr<Table> table, const ReadOptions& options)
      : input_(input),
        table_(std::move(table)),
        op_map_(options.op_map),
        ops_(op_map_),
        needs_sizes_(options.sizes) {}

  bool next(Request& request) override {
    if (repeats_ != 0) {
      --repeats_;
      request = repeated_;
      return true;
    }
    while (table_->next(cells_)) {
      if (!knows_columns_) learn_columns();
      const std::uint64_t count =
          filled(Role::repeat) ? run_length_field(input_, *cells_.of(Role::repeat)) : 1;
      if (count == 0 || !read_row(request)) continue;
      repeats_ = count - 1;
      if (repeats_ != 0) repeated_ = request;
      return true;
    }
    return false;
  }

 private:
  bool filled(Role role) const { return cells_.of(role) && !trim(*cells_.of(role)).empty(); }

  void learn_columns() {
    const ColumnChoice& choice = table_->choice();
    ops_ = OpMap(op_map_, choice.implied_ops);
    ops_.describe_column(choice.op_label, choice.op_samples);
    knows_columns_ = true;
  }

  bool read_row(Request& request) {
    request = {.text = *cells_.of(Role::key)};
    if (cells_.of(Role::op) && !ops_.read(input_, *cells_.of(Role::op), request.op)) return false;
    if (request.text.empty()) input_.reject("the key is empty");
    if (request.op == Op::put) request.value = cells_.of(Role::value);
    if (request.op == Op::scan) {
      request.scan_length =
          amount_field(input_, cells_.of(Role::scan_length).value_or(""), "scan's count");
    }
    if (filled(Role::size)) {
      const std::string_view size = *cells_.of(Role::size);
      request.value_bytes = needs_sizes_ ? amount_field(input_, size, "size") : parse_amount(size);
    }
    return true;
  }

  Input& input_;
  std::unique_ptr<Table> table_;
  std::string op_map_;
  OpMap ops_;
  bool needs_sizes_;
  bool knows_columns_ = false;
  Cells cells_{};
  Request repeated_;
  std::uint64_t repeats_ = 0;
};

}  // namespace

std::unique_ptr<Reader> read_table(Input& input, std::unique_ptr<Table> table,
                                   const ReadOptions& options) {
  return std::make_unique<TableReader>(input, std::move(table), options);
}

std::unique_ptr<Reader> read_csv(Input& input, const ReadOptions& options) {
  return read_table(input, open_csv_table(input, Content::requests, options, {}), options);
}

std::unique_ptr<Reader> read_jsonl(Input& input, const ReadOptions& options) {
  return read_table(input, open_json_table(input, Content::requests, options, {}), options);
}

}  // namespace belga::trace
