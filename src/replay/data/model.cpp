#include "replay/data/model.hpp"

#include <cmath>
#include <numeric>

#include "replay/words.hpp"
#include "storage/bytes.hpp"
#include "trace/access.hpp"
#include "trace/escape.hpp"

namespace belga::replayer {
namespace {

// The size that the trace or the origin suggests for values of unknown size.
std::optional<std::uint64_t> usual_value_bytes(const trace::Recording& trace,
                                               const DataModel& model, Purpose purpose) {
  if (model.origin && model.origin->records() != 0) return model.origin->mean_value_bytes();
  const bool guesses = purpose == Purpose::advice || trace.has_store_keys();
  if (!guesses && !trace.declared_keys()) return std::nullopt;
  const trace::SizeTally sizes = model.playback.has_sizes ? trace.sizes() : trace::SizeTally{};
  const trace::SizeTally values = guesses ? trace.values() : trace::SizeTally{};
  if (sizes.count + values.count == 0) return std::nullopt;
  return std::llround((sizes.bytes + values.bytes) / (sizes.count + values.count));
}

// The size of each record after the last put to it, by the rank of its key.
void apply_puts(const trace::KeyTable& keys, const trace::Recording& trace, const DataModel& model,
                std::vector<std::uint64_t>& record_bytes, const ProgressHook& progress) {
  std::vector<std::uint64_t> ranks;
  std::uint64_t done = 0;
  trace.play({model.playback.has_sizes},
             [&](std::span<const trace::Request> run, auto /*details*/) {
               keys.rank(run, ranks);
               for (std::size_t at = 0; at < run.size(); ++at) {
                 const trace::Request& put = run[at];
                 if (put.op != trace::Op::put) continue;
                 record_bytes[ranks[at] - 1] =
                     trace::StoredKey(put).bytes().size() +
                     (put.value ? put.value->size() : put.value_bytes.value_or(model.value_bytes));
               }
               if (progress) progress("sizing the data", done += run.size(), trace.requests());
             });
}

bool is_in_origin(std::string_view stored_key, const trace::Recording& trace,
                  const DataModel& model) {
  std::string digits;
  if (trace.numeric() && model.playback.has_text_keys) {
    digits = std::to_string(__builtin_bswap64(storage::load<std::uint64_t>(stored_key.data())));
    stored_key = digits;
  }
  const auto [name, key] = place_of(stored_key, trace, model);
  const std::optional<Reader> table = model.origin->table(name);
  return table && table->contains(key);
}

}  // namespace

DataModel model_data(const trace::Trace& trace, const ReplayOptions& options, Purpose purpose) {
  const trace::Recording& recording = trace::Access::recording(trace);
  DataModel model{.playback = recording.as_asked(),
                  .value_bytes = options.value_bytes,
                  .erased_keys_exist = purpose == Purpose::advice || recording.has_store_keys(),
                  .seek_length = options.seek_length};
  if (!options.from.empty()) {
    if (recording.declared_keys()) refuse("--from gives the keys, so it cannot go with --keys");
    model.origin = std::make_shared<Origin>(options.from, options.scratch_directory,
                                            options.progress, options.warn);
    model.playback.has_text_keys = !model.origin->has_number_keys();
  }
  const bool is_size_open =
      !options.has_value_bytes && options.value_bytes == ReplayOptions{}.value_bytes;
  if (is_size_open && purpose == Purpose::advice && recording.sizes().largest <= max_value_bytes)
    model.playback.has_sizes = true;
  if (const auto usual =
          is_size_open ? usual_value_bytes(recording, model, purpose) : std::nullopt) {
    model.value_bytes = *usual;
    model.is_value_size_inferred = true;
  }
  if (recording.declared_keys() && model.playback.has_sizes && recording.sizes().count != 0)
    model.named_keys = std::make_shared<trace::KeyTable>(recording, options.progress);
  return model;
}

bool exists_at_start(const trace::KeyFacts& key, const trace::Recording& trace,
                     const DataModel& model) {
  using trace::Op;
  if (trace.count(Op::load) != 0) return key.first_op == Op::load;
  if (key.first_op == Op::del) return model.erased_keys_exist;
  return key.first_op != Op::put && !key.is_first_missed;
}

std::pair<std::string, std::string_view> place_of(std::string_view key,
                                                  const trace::Recording& trace,
                                                  const DataModel& model) {
  if (!trace.has_store_keys()) return {model.origin ? model.origin->main_table() : "", key};
  const trace::StoreKey split = trace::split_store_key(key);
  return {trace::percent_decoded(split.table), split.key};
}

std::optional<std::uint64_t> size_of_put(const trace::Request& put, const trace::Recording& trace,
                                         const DataModel& model) {
  if (put.value_bytes) return put.value_bytes;
  if (!model.origin || !model.is_value_size_inferred || put.value) return std::nullopt;
  const trace::StoredKey stored(put);
  const auto [name, key] = place_of(stored.bytes(), trace, model);
  const std::optional<Reader> table = model.origin->table(name);
  return table ? table->value_size(key) : std::nullopt;
}

DataSize data_size(const trace::Trace& trace, const DataModel& model,
                   const ProgressHook& progress) {
  const trace::Ranks& ranks = trace::Access::ranks(trace, progress);
  const std::uint64_t number_bytes = ranks.keys() * sizeof(lab::Key);
  if (!ranks.table()) return {number_bytes, number_bytes + ranks.keys() * model.value_bytes};
  const std::span<const trace::KeyFacts* const> keys = ranks.table()->in_order();
  std::vector<std::uint64_t> record_bytes(keys.size());
  for (std::size_t at = 0; at < keys.size() && !model.origin; ++at) {
    if (!exists_at_start(*keys[at], ranks.trace(), model)) continue;
    const auto given = model.playback.has_sizes ? keys[at]->value_bytes : std::nullopt;
    record_bytes[at] = keys[at]->bytes.size() + given.value_or(model.value_bytes);
  }
  apply_puts(*ranks.table(), ranks.trace(), model, record_bytes, progress);
  for (std::size_t at = 0; at < keys.size() && model.origin; ++at) {
    if (record_bytes[at] != 0 && is_in_origin(keys[at]->bytes, ranks.trace(), model))
      record_bytes[at] = 0;
  }
  return {number_bytes, std::reduce(record_bytes.begin(), record_bytes.end(),
                                    model.origin ? model.origin->data_bytes() : 0)};
}

}  // namespace belga::replayer
