#pragma once

#include "store/read/readable.hpp"

namespace belga::store {

// The state of the store that a handle or a cursor reads. This one is always the newest.
class View : public std::enable_shared_from_this<View> {
 public:
  enum class Kind { newest, snapshot, transaction };

  explicit View(std::shared_ptr<Readable> store, Kind kind = Kind::newest)
      : store_(std::move(store)), kind_(kind) {}
  virtual ~View() = default;
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  Readable& store() const { return *store_; }
  const std::shared_ptr<Readable>& shared_store() const { return store_; }
  // What its reads go to. It is the store, unless a shared writer's transaction has taken over.
  Readable& source() const { return *source_; }
  Kind kind() const { return kind_; }
  // Moves when its records may have changed, or it can no longer be used.
  virtual const std::atomic<std::uint64_t>& changes() const { return store_->versions().visible(); }

  // Its records expire by this time. A read must ask after it has taken its state.
  virtual Time now() const { return store_->time().now(); }

  // The other kinds are a visit for as long as they last.
  Readable::Visit visit() const {
    return Readable::Visit(kind_ == Kind::newest ? store_.get() : nullptr);
  }
  // Calls use(resolver), during which the pages and buffers of its state stay.
  template <typename Use>
  auto read(const Use& use) const {
    const Readable::Visit visiting = visit();
    return read_within_visit(use);
  }
  template <typename Use>
  auto read_within_visit(const Use& use) const {
    Tree& tree = source_->tree();
    Versions::Reading reading(source_->versions());
    const Resolver::Learning learning =
        kind_ == Kind::newest ? Resolver::Learning::on : turn_into_own(reading.state());
    return use(Resolver(tree, reading.state(), learning));
  }

  bool get(TableId table, std::string_view key, ValueSlot& value) const;
  std::optional<std::chrono::milliseconds> time_to_live(TableId table, std::string_view key) const;
  std::vector<std::optional<std::string>> multi_get(TableId table,
                                                    std::span<const std::string_view> keys) const;
  std::uint64_t count(TableId table, const Range& range);
  std::uint64_t approximate_bytes(TableId table, const Range& range) const;
  void require_table(TableId table) const;
  bool is_compressed(TableId table) const;
  std::optional<TableId> look_for_table(std::string_view name) const;
  TableId find_table(std::string_view name) const;  // It fails with not_found.
  std::vector<std::string> table_names();

 protected:
  // Turns the newest state into this view's.
  virtual Resolver::Learning turn_into_own(State& /*state*/) const {
    return Resolver::Learning::on;
  }
  void read_from(Readable& source) { source_ = &source; }

 private:
  bool find(const Resolver& resolver, TableId table, std::string_view key, ValueSlot& value) const;
  // Returns the time that the record has left, or nothing if it is absent or has expired.
  std::optional<Time> find_unexpired(const Resolver& resolver, TableId table, std::string_view key,
                                     ValueSlot& value) const;
  std::uint64_t count_unexpired(TableId table, const Range& range);

  std::shared_ptr<Readable> store_;
  Readable* source_ = store_.get();
  Kind kind_;
};

// A user's snapshot.
class SnapshotView final : public View {
 public:
  explicit SnapshotView(std::shared_ptr<Readable> store);
  ~SnapshotView() override;

  Time now() const override { return moment_.time(); }

 private:
  Resolver::Learning turn_into_own(State& state) const override;

  Readable::Visit visit_{&store()};
  Versions::Bookmark bookmark_;
  Timekeeper::Moment moment_{&bookmark_};
};

// The store's own snapshot, in which not even the way that values are packed changes. It keeps the
// write buffers of its moment alive, and the index does not learn from it.
class HeldView final : public View {
 public:
  enum class Of { store, tree_alone };

  HeldView(std::shared_ptr<Readable> store, Of of);
  ~HeldView() override;

  const State& state() const { return state_; }

 private:
  Resolver::Learning turn_into_own(State& state) const override;

  Readable::Visit visit_{&store()};
  Versions::Hold hold_;
  State state_;
};

}  // namespace belga::store
