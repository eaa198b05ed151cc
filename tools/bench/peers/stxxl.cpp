// stxxl::map, a B+tree of fixed-size records that lasts as long as its process.
#include <sched.h>
#include <stxxl/bits/config.h>

// The map has no use for OpenMP.
#undef STXXL_PARALLEL_MODE_EXPLICIT
#define STXXL_PARALLEL_MODE_EXPLICIT 0

#include <cstdlib>
#include <stxxl/map>

#include "worker/peer.hpp"

// STXXL would print to standard output.
void stxxl::print_msg(const char* /*label*/, const std::string& /*text*/, unsigned /*flags*/) {}

namespace belga::bench {
namespace {

struct Ascending : std::less<std::uint64_t> {
  static std::uint64_t max_value() { return ~std::uint64_t{0}; }
};

struct Bytes : std::array<char, standard_value_bytes> {
  // The map's tracing code needs this to compile.
  friend std::ostream& operator<<(std::ostream& out, const Bytes& bytes) {
    return out.write(bytes.data(), standard_value_bytes);
  }
};

using Entry = std::pair<std::uint64_t, Bytes>;
using Map = stxxl::map<std::uint64_t, Bytes, Ascending, page_bytes, page_bytes>;

Entry entry_of(const Record& record) {
  return {number_in(record.key), storage::load<Bytes>(record.value.data())};
}

// Every transfer is handed to a thread and waited for, which is quickest on one processor.
void stay_on_this_processor() {
  cpu_set_t processors;
  CPU_ZERO(&processors);
  CPU_SET(::sched_getcpu(), &processors);
  ::sched_setaffinity(0, sizeof processors, &processors);
}

class StxxlPeer final : public Peer {
 public:
  explicit StxxlPeer(const Settings& settings) : memory_bytes_(settings.memory_bytes) {
    stay_on_this_processor();
    // Or it would leave these two in the working directory.
    ::setenv("STXXLLOGFILE", "/dev/null", 1);
    ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
    stxxl::config::get_instance()->add_disk(
        {settings.directory / "store", 0,
         std::string("syscall autogrow direct=") + (settings.direct ? "on" : "off")});
  }

  // The inner nodes get as much of the budget as holds them all, and the leaves the rest.
  void load(const RecordSource& next) override {
    std::vector<Entry> entries;
    while (const std::optional<Record> record = next()) entries.push_back(entry_of(*record));
    constexpr std::size_t spare_nodes = 8;
    const std::size_t nodes =
        entries.size() / (Map::leaf_block_type::size - 1) / (Map::node_block_type::size - 1);
    const std::size_t node_bytes = (nodes + spare_nodes) * page_bytes;
    map_ = std::make_unique<Map>(entries.begin(), entries.end(), node_bytes,
                                 memory_bytes_ - node_bytes, /*range_sorted=*/true,
                                 /*node_fill_factor=*/1.0, /*leaf_fill_factor=*/1.0);
    map_->disable_prefetching();
  }
  bool get(std::string_view key, std::string& value) override {
    const Map& map = *map_;  // A search through a mutable map dirties the leaf.
    Map::const_iterator found = map.find(number_in(key));
    if (found == map.end()) return false;
    value.assign(found->second.data(), found->second.size());
    return true;
  }
  void put(std::string_view key, std::string_view value) override {
    const Entry entry = entry_of({key, value});
    (*map_)[entry.first] = entry.second;
  }
  // It has no write-back: destroying the map would read every node in order to free it.
  void close() override { [[maybe_unused]] const Map* left_to_the_exit = map_.release(); }

 private:
  std::size_t memory_bytes_;
  std::unique_ptr<Map> map_;
};

}  // namespace

std::unique_ptr<Peer> open_peer(const Settings& settings) {
  return std::make_unique<StxxlPeer>(settings);
}

}  // namespace belga::bench
