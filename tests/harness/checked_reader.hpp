#pragma once

#include "harness/model.hpp"
#include "harness/requests.hpp"

namespace belga::test {

// Reads one view of a store, and expects each answer to be that of the model which it is given. It
// keeps idle cursors between calls. The store's exceptions pass.
class CheckedReader {
 public:
  CheckedReader(const Reader& view, Requests& requests) : view_(view), requests_(&requests) {}

  void look_up(const Model& model) const;
  void multi_get(const Model& model) const;
  void scan(const Model& model) const;
  void count(const Model& model) const;
  void open_cursors(const Model& model, std::size_t count);
  void move_cursors(const Model& model);  // Each of them, a little.
  void read_anything(const Model& model);
  void verify(const Model& model);

  // A table that is dropped and made again is not the one that they were on.
  void forget_cursors_on_named_tables();

 private:
  struct IdleCursor {
    Cursor cursor;
    std::string table;
    Range range;
    bool has_values;
    std::optional<std::string> key = {};  // It is kept through a move that fails.
  };

  std::string some_table(const Model& model) const;
  Reader table(const std::string& name) const;
  IdleCursor open_cursor(const Model& model, const Range& range) const;
  static void expect_at(IdleCursor& idle, const Model& model, std::optional<std::string> key);
  static void move(IdleCursor& idle, const Model& model, bool forward, std::size_t steps);

  Reader view_;
  Requests* requests_;
  std::vector<IdleCursor> cursors_;
};

}  // namespace belga::test
