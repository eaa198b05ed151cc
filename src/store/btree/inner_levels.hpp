#pragma once

#include "store/btree/branch.hpp"
#include "store/tree/directory.hpp"

namespace belga::store {

// The B+tree's directory. Its root is always an inner page. Lifted records and filters move with
// their keys through splits and merges, and a leaf's filter goes when the leaf changes. The rest is
// the adaptive index's business.
class InnerLevels final : public Directory {
 public:
  // Drops what a twig can do without, so that a new separator need not split it.
  using Trim = std::function<void(Branch& twig, std::size_t body_bytes)>;
  explicit InnerLevels(Trim trim = nullptr) : trim_(std::move(trim)) {}

  Link find(const Pages& pages, Link root, std::string_view key) const override;
  void locate(const Pages& pages, Link root, Target target, Gap& gap) const override;
  void warm_parent(const Pages& pages, Link root, std::string_view key) const override;
  bool advance(const Pages& pages, Gap& gap) const override;
  bool has_leaf_alone(const Pages& pages, const Gap& gap) const override;
  void lay_newer_records_over(const Pages& pages, const Gap& gap, Arena& arena, Items& records,
                              const OnDamage& on_damage) const override;
  std::unique_ptr<GapChecker> gap_checker(const Pages& pages,
                                          DirectoryVisitor& visitor) const override;
  void walk(const Pages& pages, Link root, DirectoryVisitor& visitor) const override;
  std::string skip_gaps(const Pages& pages, Link root, const Gap& gap,
                        const std::optional<std::string>& to,
                        const std::function<bool(Link)>& take) const override;

  void build(Draft& draft, const LeafSource& leaves) const override;
  void change_leaf(Draft& draft, std::string_view key, const LeafChange& change) const override;
  void move_below(Draft& draft, const Gap& gap, std::uint32_t limit) const override;
  void join_parent(Draft& draft, std::string_view key) const override;
  void insert(Draft& draft, std::string_view separator, Link leaf) const override;
  void erase(Draft& draft, std::string_view separator) const override;

 private:
  Trim trim_;
};

}  // namespace belga::store
