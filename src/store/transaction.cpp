#include "store/access.hpp"

namespace belga {

using store::Access;

Transaction& Transaction::operator=(Transaction&& other) noexcept {
  if (this == &other) return *this;
  abort();
  Table::operator=(std::move(other));
  return *this;
}

Table Transaction::table(std::string_view name) {
  return Access::table(*this, Access::view(*this).find_table(name));
}

Table Transaction::table(const Table& table) { return Access::same_table(*this, table); }

Table Transaction::create_table(std::string_view name, const TableOptions& options) {
  return Access::table(*this, Access::transaction(*this)->create_table(name, options));
}

void Transaction::drop_table(std::string_view name) {
  Access::transaction(*this)->drop_table(name);
}
void Transaction::write(const WriteBatch& batch) { Access::write(*this, batch); }
void Transaction::commit() { Access::transaction(*this)->commit(); }

void Transaction::abort() noexcept {
  if (store::View* view = Access::view_if_any(*this))
    static_cast<store::OpenTransaction*>(view)->abort();
}

}  // namespace belga
