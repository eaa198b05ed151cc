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
  Kind kind() const { return kind_; }
  // Moves when its records may have changed, or it can no longer be used.
  virtual const std::atomic<std::uint64_t>& changes() const { return store_->versions().visible(); }

  // Calls use(resolver), during which the pages and buffers of its state stay.
  template <typename Use>
  auto read(const Use& use) const {
    Tree& tree = store_->tree();
    Versions::Reading reading(store_->versions());
    const Resolver::Learning learning =
        kind_ == Kind::newest ? Resolver::Learning::on : turn_into_own(reading.state());
    return use(Resolver(tree, reading.state(), learning));
  }

  bool get(TableId table, std::string_view key, ValueSlot& value) const;
  std::vector<std::optional<std::string>> multi_get(TableId table,
                                                    std::span<const std::string_view> keys) const;
  std::uint64_t count(TableId table, const Range& range) const;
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

 private:
  std::shared_ptr<Readable> store_;
  Kind kind_;
};

// A user's snapshot.
class SnapshotView final : public View {
 public:
  explicit SnapshotView(std::shared_ptr<Readable> store);
  ~SnapshotView() override;

 private:
  Resolver::Learning turn_into_own(State& state) const override;

  Versions::Bookmark bookmark_;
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

  Versions::Hold hold_;
  State state_;
};

}  // namespace belga::store
