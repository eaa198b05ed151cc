// What a store must offer to be measured. Each file in peers/ implements it for one store.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>

#include "belga/db.hpp"
#include "worker/records.hpp"

namespace belga::bench {

inline constexpr std::size_t page_bytes = 4096;
inline constexpr std::uint64_t no_scan_limit = ~std::uint64_t{0};

struct Settings {
  std::filesystem::path directory;  // Exists, and is empty or holds this peer's store.
  std::string variant;              // The peer's own choice, such as an index.
  std::size_t memory_bytes = 0;
  bool direct = false;
  bool sync = false;       // Each write is durable.
  bool writes = false;     // The workload has puts, for which a peer may set memory aside.
  bool read_only = false;  // For the peers that lose nothing by it.
  bool filters = false;    // For all keys, for a peer that must be told.
  double row_cache_share = 0;
  bool compress = false;
  std::size_t block_bytes = page_bytes;  // Before compression, for a peer that compresses blocks.
  std::size_t dictionary_bytes = 0;      // For a peer that must be told to train one.
  double compressed_cache_share = 0;
  bool count_whole_pages = false;  // Keep page_remainder_bytes, which may slow reads.
  std::string table = {};          // A named table to use, for the peer that has them.
  bool is_repeatable = false;      // A peer that can do without threads of its own does so.
  bool keeps_defaults = false;     // The peer sets no option but `sync`.
  bool is_shared = false;          // Other processes write too, and each call is a transaction.
};

// One change in a batch that mixes them.
struct Edit {
  enum class Kind { put, erase, erase_range };
  Kind kind;
  std::string key;
  std::string value = {};  // Of a range, its end.
};

struct ScanTotals {
  std::uint64_t records = 0;
  std::uint64_t stamps = 0;

  void add(const void* value) {
    ++records;
    stamps += stamp_in(value);
  }
};

class Peer {
 public:
  virtual ~Peer() = default;

  // Fills an empty store durably from ascending records, in the layout that is best for reading.
  virtual void load(const RecordSource& next) = 0;
  virtual bool get(std::string_view key, std::string& value) = 0;
  virtual void put(std::string_view key, std::string_view value) = 0;
  // Waits for the background work that the writes so far have made due.
  virtual void settle() {}
  // Writes back all that is dirty. Only the counts below may be asked for afterwards.
  virtual void close() = 0;
  // The part of the bytes written so far that went to a log.
  virtual std::uint64_t log_bytes() { return 0; }
  // For a peer whose log the kernel does not count in full: its other bytes written so far.
  virtual std::optional<std::uint64_t> page_bytes_written() { return std::nullopt; }
  // The bytes that reads so far left out of the pages that they touched.
  virtual std::uint64_t page_remainder_bytes() { return 0; }

  // Only the peers of the rows that need these have them.
  virtual void erase(std::string_view /*key*/) { lacks("single erases"); }
  virtual void put_batch(std::span<const Record> /*records*/) { lacks("batches"); }
  virtual void apply(std::span<const Edit> /*edits*/) { lacks("mixed batches"); }
  // Visits the records from `from` up to `to`, in either order, until `visit` returns false.
  enum class Order { ascending, descending };
  using Visit = std::function<bool(Record)>;
  virtual void visit(const std::string& /*from*/, const std::string& /*to*/, Order /*order*/,
                     const Visit& /*visit*/) {
    lacks("scans of ranges");
  }
  // One transaction that reads two records and writes them again.
  virtual void rewrite_pair(std::string_view /*first*/, std::string_view /*second*/) {
    lacks("transactions");
  }
  virtual ScanTotals scan(std::string_view /*from*/, std::uint64_t /*limit*/) { lacks("scans"); }
  virtual std::vector<std::optional<std::string>> multi_get(
      std::span<const std::string_view> /*keys*/) {
    lacks("multi_get");
  }

 private:
  [[noreturn]] static void lacks(const std::string& what) {
    throw std::runtime_error("this peer's adapter has no " + what);
  }
};

std::unique_ptr<Peer> open_peer(const Settings& settings);
// A hundred times its major version plus its minor one, for a peer of which several are measured.
unsigned peer_release();

}  // namespace belga::bench
