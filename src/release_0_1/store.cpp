#include <memory>

#include "release_0_1/old_call.hpp"

namespace belga::release_0_1 {

// The caller of Db::options has room for no more than this.
struct OldOptions {
  std::size_t memory_bytes;
  Index index;
  std::size_t page_bytes;
  bool read_only;
  bool create_if_missing;
  bool sync;
  bool direct_io;
  bool io_uring;
  std::chrono::milliseconds lock_timeout;
  std::uint64_t max_log_bytes;
  bool compress;
};

BELGA_OLD_CALL("_ZN5belga8validateERKNS_7OptionsE", old_validate, const Options& options) {
  validate(from_0_1(options));
}

BELGA_OLD_CALL("_ZN5belga2DbC1ERKNSt10filesystem7__cxx114pathERKNS_7OptionsE", old_open, Db* db,
               const std::filesystem::path& path, const Options& options) {
  std::construct_at(db, path, from_0_1(options));
}

BELGA_OLD_CALL("_ZN5belga2DbC2ERKNSt10filesystem7__cxx114pathERKNS_7OptionsE", old_open_as_base,
               Db* db, const std::filesystem::path& path, const Options& options) {
  old_open(db, path, options);
}

BELGA_OLD_CALL("_ZNK5belga2Db7optionsEv", old_options, const Db& db) {
  return copy_store_options<OldOptions>(db.options());
}

BELGA_OLD_CALL(
    "_ZN5belga2Db12create_tableESt17basic_string_viewIcSt11char_traitsIcEE"
    "RKNS_12TableOptionsE",
    old_create_table, Db& db, std::string_view name, const TableOptions& options) {
  return db.create_table(name, from_0_1(options));
}

BELGA_OLD_CALL(
    "_ZN5belga11Transaction12create_tableESt17basic_string_viewIcSt11char_traitsIcEE"
    "RKNS_12TableOptionsE",
    old_create_table_in_transaction, Transaction& transaction, std::string_view name,
    const TableOptions& options) {
  return transaction.create_table(name, from_0_1(options));
}

}  // namespace belga::release_0_1
