#pragma once

#include <functional>

#include "store/file/header.hpp"
#include "store/file/slots.hpp"

namespace belga::store {

// The pages that a read-only store makes as its index adapts. They are numbered beyond any
// file, so it needs no bitmap, which a writer may be replacing.
class PrivateSlots final : public Slots {
 public:
  explicit PrivateSlots(std::uint32_t file_pages) : file_pages_(file_pages) {}

  PageId allocate() override;
  void require_live(PageId page) override;
  void retire(PageId page) noexcept override { set_live(page, false); }
  void revive(PageId page) noexcept override { set_live(page, true); }
  bool release(PageId page) noexcept override;

  void for_each_live(const std::function<void(PageId)>& visit) const;
  // Whether a draft has replaced this page of the file.
  bool has_replaced(PageId page) const {
    return number(page) < replaced_.size() && replaced_[number(page)];
  }
  // For another checkpoint.
  void start_over(std::uint32_t file_pages) noexcept;

 private:
  enum class State : std::uint8_t { free, live, held };
  void set_live(PageId page, bool live) noexcept;

  std::uint32_t file_pages_;
  std::vector<bool> replaced_;
  std::vector<State> states_;
  std::vector<PageId> free_;  // With room for all.
};

}  // namespace belga::store
