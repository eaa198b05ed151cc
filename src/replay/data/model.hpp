// What a store holds before a trace's first request, and what stands in for all that the trace does
// not say.
#pragma once

#include "belga/replay.hpp"
#include "replay/data/origin.hpp"
#include "trace/key_table.hpp"
#include "trace/store_keys.hpp"

namespace belga::replayer {

struct DataModel {
  std::shared_ptr<const Origin> origin = {};  // Without one, the records follow from the trace.
  trace::Playback playback = {};
  std::uint64_t value_bytes = ReplayOptions{}.value_bytes;  // Where nothing gives a value's size.
  bool is_value_size_inferred = false;
  bool erased_keys_exist = false;
  std::uint64_t seek_length = 1;
  // For the sizes of declared keys, which have no table otherwise.
  std::shared_ptr<const trace::KeyTable> named_keys = {};
};

// A replay follows its options to the letter. Advice takes the best guess where they say nothing.
enum class Purpose { replay, advice };
DataModel model_data(const trace::Trace& trace, const ReplayOptions& options, Purpose purpose);

bool exists_at_start(const trace::KeyFacts& key, const trace::Recording& trace,
                     const DataModel& model);
// The name of the key's table, and the key within it.
std::pair<std::string, std::string_view> place_of(std::string_view key,
                                                  const trace::Recording& trace,
                                                  const DataModel& model);

// A put has the size that the trace gives, or else writes as much as the origin has under its key.
std::optional<std::uint64_t> size_of_put(const trace::Request& put, const trace::Recording& trace,
                                         const DataModel& model);

// The bytes that a share of the data is a share of.
struct DataSize {
  std::uint64_t for_trees = 0;    // Eight for each key.
  std::uint64_t for_indexes = 0;  // Each key that ever exists, with its last value.
};

DataSize data_size(const trace::Trace& trace, const DataModel& model, const ProgressHook& progress);

}  // namespace belga::replayer
