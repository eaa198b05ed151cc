#pragma once

#include "store/engine/scanner.hpp"

namespace belga::store {

// The way behind the public classes, for themselves, the command, the benchmarks and the tests.
struct Access {
  static Db open(std::unique_ptr<storage::Volume> volume, const Options& options,
                 const CheckpointLimits& limits = {}) {
    // The handle comes first, because nothing may fail once opening has changed the files.
    const std::shared_ptr<Engine> engine = Engine::make(std::move(volume), options, limits);
    Db db = handle<Db>(engine, View::Kind::newest);
    engine->open();
    return db;
  }

  static View* view_if_any(const Reader& reader) { return reader.view_.get(); }
  static View& view(const Reader& reader) {
    if (!reader.view_) throw Error(ErrorCode::invalid_argument, "the handle was moved from");
    return *reader.view_;
  }
  static Engine& engine(const Reader& reader) { return view(reader).engine(); }
  static TableId table_id(const Reader& reader) { return TableId{reader.table_}; }

  // On a new view, for its default table.
  template <typename Handle>
  static Handle handle(std::shared_ptr<Engine> engine, View::Kind kind) {
    return Handle(std::make_shared<View>(std::move(engine), kind), 0);
  }
  // On the same view, for another table.
  static Table table(const Reader& reader, TableId table) {
    return {reader.view_, static_cast<std::uint32_t>(table)};
  }
  static Table same_table(const Reader& reader, const Table& other);
  static Cursor cursor(const Reader& reader, const Range& range, Scanner::Wanted wanted);

  static void add(WriteBatch& batch, const Table& table, const Change& change);
  static void write(const Table& through, const WriteBatch& batch);
};

}  // namespace belga::store
