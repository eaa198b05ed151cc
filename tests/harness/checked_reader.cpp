#include "harness/checked_reader.hpp"

#include "harness/failing_memory.hpp"

namespace belga::test {

std::string CheckedReader::some_table(const Model& model) const {
  return model.has_table(requests_->mix().table) ? requests_->mix().table : "";
}

Reader CheckedReader::table(const std::string& name) const {
  return in_library([&] { return table_of(view_, name); });
}

void CheckedReader::look_up(const Model& model) const {
  const std::string name = some_table(model);
  const Reader reader = table(name);
  for (unsigned left = requests_->mix().lookups_together; left > 0; --left) {
    const std::string key = requests_->key_to_read();
    const std::optional<std::string> expected = model.get({name, key});
    if (requests_->dice().one_in(16)) {
      ASSERT_EQ(in_library([&] { return reader.value_size(key); }),
                expected ? std::optional(expected->size()) : std::nullopt);
    } else {
      ASSERT_TRUE(in_library([&] { return reader.get(key); }) == expected) << "a get is wrong";
    }
  }
}

void CheckedReader::multi_get(const Model& model) const {
  const std::string name = some_table(model);
  const Reader reader = table(name);
  std::vector<std::string> keys(requests_->dice().one_in(8) ? 40 : 5);
  for (std::string& key : keys) key = requests_->key_to_read();
  const std::vector<std::string_view> views(keys.begin(), keys.end());
  const auto values = in_library([&] { return reader.multi_get(views); });
  for (std::size_t i = 0; i < keys.size(); ++i)
    ASSERT_TRUE(values[i] == model.get({name, keys[i]})) << "a multi_get is wrong";
}

void CheckedReader::count(const Model& model) const {
  const std::string name = some_table(model);
  const Reader reader = table(name);
  const Range range = requests_->dice().one_in(2) ? Range{} : requests_->range();
  ASSERT_EQ(in_library([&] { return reader.count(range); }), model.keys(name, range).size());
}

void CheckedReader::expect_at(IdleCursor& idle, const Model& model,
                              std::optional<std::string> key) {
  idle.key = std::move(key);
  ASSERT_EQ(idle.cursor.valid(), idle.key.has_value());
  if (!idle.key) return;
  ASSERT_TRUE(idle.cursor.key() == *idle.key) << "a cursor is on the wrong key";
  ASSERT_TRUE(idle.cursor.value() == (idle.has_values ? model.get({idle.table, idle.key}) : ""))
      << "a cursor has the wrong value";
}

CheckedReader::IdleCursor CheckedReader::open_cursor(const Model& model, const Range& range) const {
  const std::string name = some_table(model);
  const Reader reader = table(name);
  const bool has_values = !requests_->dice().one_in(8);
  const bool starts_on_first = requests_->dice().one_in(2);
  IdleCursor idle{in_library([&] {
                    if (starts_on_first)
                      return has_values ? reader.scan(range) : reader.keys(range);
                    return has_values ? reader.cursor(range) : reader.key_cursor(range);
                  }),
                  name, range, has_values};
  expect_at(idle, model, starts_on_first ? model.first_key(name, range) : std::nullopt);
  if (requests_->dice().one_in(5)) {
    in_library([&] { idle.cursor.seek_last(); });
    expect_at(idle, model, model.last_key(name, range));
  } else if (requests_->dice().one_in(5)) {
    const std::string key = requests_->key_to_read();
    in_library([&] { idle.cursor.seek(key); });
    expect_at(idle, model, model.first_key(name, {std::max(key, range.from), range.to}));
  } else if (!starts_on_first) {
    in_library([&] { idle.cursor.next(); });
    expect_at(idle, model, model.first_key(name, range));
  }
  return idle;
}

void CheckedReader::move(IdleCursor& idle, const Model& model, bool forward, std::size_t steps) {
  for (; steps > 0 && idle.key && !testing::Test::HasFailure(); --steps) {
    in_library([&] { forward ? idle.cursor.next() : idle.cursor.previous(); });
    expect_at(idle, model,
              forward ? model.first_key(idle.table, {*idle.key + '\0', idle.range.to})
                      : model.last_key(idle.table, {idle.range.from, idle.key}));
  }
}

void CheckedReader::scan(const Model& model) const {
  IdleCursor idle = open_cursor(model, {requests_->key()});
  move(idle, model, !requests_->dice().one_in(4), 80);
}

void CheckedReader::open_cursors(const Model& model, std::size_t count) {
  constexpr std::size_t most_cursors = 200;
  for (; count > 0 && cursors_.size() < most_cursors; --count) {
    const Range range = requests_->range();
    cursors_.push_back(open_cursor(model, requests_->dice().one_in(2) ? range : Range{range.from}));
  }
}

void CheckedReader::move_cursors(const Model& model) {
  Dice& dice = requests_->dice();
  for (IdleCursor& idle : cursors_) move(idle, model, !dice.one_in(3), 1 + dice.below(30));
  std::erase_if(cursors_, [](const IdleCursor& idle) { return !idle.key; });
}

void CheckedReader::forget_cursors_on_named_tables() {
  std::erase_if(cursors_, [](const IdleCursor& idle) { return !idle.table.empty(); });
}

void CheckedReader::read_anything(const Model& model) {
  switch (requests_->dice().below(8)) {
    case 0:
      return multi_get(model);
    case 1:
      return scan(model);
    case 2:
      return count(model);
    case 3:
      return open_cursors(model, 1);
    case 4:
      return move_cursors(model);
    default:
      look_up(model);
  }
}

void CheckedReader::verify(const Model& model) {
  move_cursors(model);
  ASSERT_EQ(digest_of_tables(view_), model.digest());
}

}  // namespace belga::test
