#pragma once

#include "store/admin/open.hpp"
#include "store/commit/open_transaction.hpp"
#include "store/read/scanner.hpp"

namespace belga::store {

// The way behind the public classes, for themselves, the command, the benchmarks and the tests.
struct Access {
  static Db open(std::unique_ptr<storage::Volume> volume, const Options& options,
                 const Tuning& tuning = {}) {
    // The handle comes first, because nothing may fail once opening has changed the files.
    const std::shared_ptr<Engine> engine = Engine::make(std::move(volume), options, tuning);
    Db db = handle<Db>(std::make_shared<View>(engine));
    open_store(*engine);
    return db;
  }

  static View* view_if_any(const Reader& reader) { return reader.view_.get(); }
  static View& view(const Reader& reader) {
    if (!reader.view_) throw Error(ErrorCode::invalid_argument, "the handle was moved from");
    return *reader.view_;
  }
  static Engine& engine(const Reader& reader) { return static_cast<Engine&>(view(reader).store()); }
  // It is null unless the handle is of a transaction.
  static OpenTransaction* transaction(const Reader& reader) {
    View& its = view(reader);
    return its.kind() == View::Kind::transaction ? static_cast<OpenTransaction*>(&its) : nullptr;
  }
  static TableId table_id(const Reader& reader) { return TableId{reader.table_}; }

  // On a new view, for its default table.
  template <typename Handle>
  static Handle handle(std::shared_ptr<View> view) {
    return Handle(std::move(view), 0);
  }
  // On the same view, for another table.
  static Table table(const Reader& reader, TableId table) {
    return {reader.view_, static_cast<std::uint32_t>(table)};
  }
  static Table same_table(const Reader& reader, const Table& other);
  static Cursor cursor(const Reader& reader, const Range& range, Scanner::Wanted wanted);

  // The change for a put. In an expiring table its value lies in `room`.
  static Change putting(const Table& table, Record record, std::string& room,
                        std::optional<std::chrono::milliseconds> time_to_live = {});
  static void add(WriteBatch& batch, const Table& table, const Change& change);
  // Each is a commit of its own, or joins the transaction.
  static void write(const Table& through, const WriteBatch& batch);
  static void write(const Table& through, std::string_view batch);
};

}  // namespace belga::store
