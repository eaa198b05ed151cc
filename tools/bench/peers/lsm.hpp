// What RocksDB and LevelDB have in common.
#pragma once

#include "worker/kernel.hpp"
#include "worker/peer.hpp"

namespace belga::bench {

class LsmPeer : public Peer {
 public:
  // Tables are written by background threads, so what the caller writes is the log.
  std::uint64_t log_bytes() override { return thread_call_bytes().written; }

 protected:
  static constexpr int bloom_bits_per_key = 10;

  // Two write buffers can exist at a time: one filling, and one being flushed. The variants are
  // tuned for writes, and get larger ones.
  static std::size_t write_buffer_bytes(const Settings& settings) {
    return settings.memory_bytes / (settings.variant.empty() ? 8 : 3);
  }
  static std::size_t cache_bytes(const Settings& settings) {
    return settings.memory_bytes - (settings.writes ? 2 * write_buffer_bytes(settings) : 0);
  }

  template <typename Status>
  static void check(const Status& status) {
    if (!status.ok()) throw std::runtime_error(status.ToString());
  }
  template <typename Status>
  static bool found(const Status& status) {
    if (status.IsNotFound()) return false;
    check(status);
    return true;
  }
  template <typename Iterator>
  static ScanTotals scan_with(Iterator& cursor, std::uint64_t limit) {
    ScanTotals totals;
    for (; cursor.Valid(); cursor.Next()) {
      totals.add(cursor.value().data());
      if (totals.records == limit) break;
    }
    check(cursor.status());
    return totals;
  }
};

}  // namespace belga::bench
