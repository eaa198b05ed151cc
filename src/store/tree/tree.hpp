#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// An index of the store. As it stands this is the `btree`; the other two refine it.
class Tree {
 public:
  Tree(Writer& writer, std::unique_ptr<const Directory> directory)
      : writer_(writer),
        versions_(writer.pager().versions()),
        pages_(writer.pager().pages()),
        owned_directory_(std::move(directory)) {}
  virtual ~Tree() = default;

  const Pages& pages() const { return pages_; }
  const Directory& directory() const { return directory_; }

  // A lookup in the newest version, from which the index may learn.
  virtual bool get(std::string_view key, std::string& value);
  virtual void multi_get(std::span<const std::string_view> keys,
                         std::span<std::optional<std::string>> values);
  // A lookup in a given version that changes nothing.
  virtual bool lookup(PageId root, std::string_view key, std::string& value) const;
  // A scan is about to use this gap's leaf.
  virtual void note_scan(const Gap& /*gap*/) {}

  // A hint that this key will be written soon.
  void expect_write(Draft& draft, std::string_view key) const;
  virtual void put(Draft& draft, std::string_view key, std::string_view value);
  virtual void erase(Draft& draft, std::string_view key);
  virtual void erase(Draft& draft, const Range& range);
  // Called with the writer's lock, after opening and after each commit of records.
  virtual void committed() noexcept {}

  virtual std::uint64_t path_switches() const { return 0; }

 protected:
  bool read_from_leaf(PageId leaf, std::string_view key, std::string& value) const;
  // The leaf that a lookup would read, or no_page.
  virtual PageId leaf_needed(PageId root, std::string_view key) const;
  // Calls look_up(i, fetched) for each key, once the leaves of its group are in the pool.
  void with_leaves_fetched(PageId root, std::span<const std::string_view> keys,
                           const std::function<void(std::size_t, bool)>& look_up) const;

  Writer& writer_;
  Versions& versions_;
  const Pages& pages_;
  std::unique_ptr<const Directory> owned_directory_;
  const Directory& directory_ = *owned_directory_;
};

}  // namespace belga::store
