#pragma once

#include "store/tree/directory.hpp"

namespace belga::store {

// The B+tree's directory. Its root is always an inner page. Lifted records move with their keys
// through splits and merges; what they mean is the adaptive index's business.
class InnerLevels final : public Directory {
 public:
  PageId find(const Pages& pages, PageId root, std::string_view key) const override;
  void locate(const Pages& pages, PageId root, Target target, Arena& arena,
              Gap& gap) const override;
  void walk(const Pages& pages, PageId root, DirectoryVisitor& visitor) const override;

  void build(Draft& draft, const LeafSource& leaves) const override;
  void assign(Draft& draft, std::string_view key, PageId leaf) const override;
  void insert(Draft& draft, std::string_view separator, PageId leaf) const override;
  void erase(Draft& draft, std::string_view separator) const override;
};

}  // namespace belga::store
