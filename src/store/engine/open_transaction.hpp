#pragma once

#include "store/engine/engine.hpp"

namespace belga::store {

// A draft that the user builds call by call, with the writer's lock. Its pages go to the file as
// the pool fills, so it may be of any size. A change that fails half-way aborts it.
class OpenTransaction {
 public:
  explicit OpenTransaction(Engine& engine);  // Waits for the writer before it.
  ~OpenTransaction() { abort(); }
  OpenTransaction(const OpenTransaction&) = delete;
  OpenTransaction& operator=(const OpenTransaction&) = delete;

  const std::atomic<std::uint64_t>& changes() const { return changes_; }
  Version version();

  void write(std::string_view batch);
  void bulk_load(TableId table, const RecordSource& records);
  void commit();
  void abort() noexcept;
  bool is_loading() const { return is_loading_; }

 private:
  Draft& draft();
  Draft& draft_to_change();
  void or_abort(const std::function<void()>& change);
  template <typename Step>
  void with_all_space(const Step& step);
  void end() noexcept;

  Engine& engine_;
  Draft* draft_ = nullptr;  // The engine's, or null once it has ended.
  const char* fate_ = "has ended";
  std::string log_;
  bool can_be_logged_ = true;
  bool is_loading_ = false;
  storage::IoCounts before_;
  std::atomic<std::uint64_t> changes_{2};
};

}  // namespace belga::store
