#include "replay/advice/assumptions.hpp"

#include "replay/advice/curves.hpp"
#include "trace/access.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

using trace::count_of;

bool knows_only_named_keys(const trace::Recording& trace, const DataModel& model) {
  return !model.origin && !trace.declared_keys() && trace.count(trace::Op::load) == 0;
}

template <typename Test>
std::uint64_t count_keys(const trace::Trace& trace, Test test) {
  return std::ranges::count_if(trace::Access::ranks(trace).table().value().in_order(),
                               [&](const trace::KeyFacts* key) { return test(*key); });
}

std::string about_records(const trace::Trace& whole, const DataModel& model) {
  const trace::Recording& trace = trace::Access::recording(whole);
  if (model.origin) {
    return "Each run starts from a copy of the " + count_of(model.origin->records(), "record") +
           " in " + model.origin->name() + ".";
  }
  if (trace.declared_keys())
    return "The store holds the keys 1 to " + trace::with_commas(*trace.declared_keys()) + ".";
  if (!knows_only_named_keys(trace, model))
    return "The store holds the " + count_of(trace.count(trace::Op::load), "record") +
           " of the trace's load.";
  std::string said =
      "The advice knows only the keys that the trace names. A larger database takes more transfers "
      "with the same memory, and --from starts from the real one.";
  const auto first = [&](trace::Op op) {
    return count_keys(whole, [op](const trace::KeyFacts& key) { return key.first_op == op; });
  };
  if (const std::uint64_t erased = first(trace::Op::del))
    said += " Keys that are first erased (" + trace::with_commas(erased) + ") exist at the start.";
  if (const std::uint64_t put = first(trace::Op::put))
    said +=
        " Keys that are first put (" + trace::with_commas(put) + ") are new, and not overwritten.";
  return said;
}

std::string about_values(const trace::Recording& trace, const DataModel& model) {
  const std::string usual = count_of(model.value_bytes, "byte");
  const bool has_sizes = trace.sizes().count != 0;
  std::string said;
  if (model.origin && model.is_value_size_inferred) {
    said = "Values have their real sizes, " + usual + " on average.";
  } else if (model.is_value_size_inferred) {
    said =
        "Values have the sizes that the trace gives, and any others their mean of " + usual + ".";
  } else if ((has_sizes && model.playback.has_sizes) || trace.values().count != 0) {
    said = "Values have the sizes that the trace gives, and any others " + usual + ".";
  } else {
    said = "Values have " + usual + ", which --value-size changes.";
  }
  if (!has_sizes || model.playback.has_sizes) return said;
  return said + (trace.sizes().largest > max_value_bytes
                     ? " The trace's sizes are not used, since some are over a store's limit."
                     : " The trace's sizes are not used without --trace-sizes.");
}

}  // namespace

std::vector<std::string> about_data(const trace::Trace& trace, const DataModel& model) {
  const trace::Recording& recording = trace::Access::recording(trace);
  std::vector<std::string> all{about_records(trace, model), about_values(recording, model)};
  if (recording.seeks() != 0) {
    all.push_back("The trace does not say how far its " + count_of(recording.seeks(), "seek") +
                  " went, so each reads " + count_of(model.seek_length, "record") +
                  ", which --seek-length changes.");
  }
  return all;
}

std::string about_warmup(double share) {
  return share == 0
             ? "The memory starts empty, and filling it is counted; --warmup leaves that out."
             : "The first " + percent(share) + " of the requests are not counted.";
}

// If many keys are seen just once, then many more were missed by chance.
std::string doubt_about_coverage(const trace::Trace& trace, const DataModel& model) {
  if (!knows_only_named_keys(trace::Access::recording(trace), model)) return {};
  const std::uint64_t keys = trace::Access::ranks(trace).keys();
  const std::uint64_t once =
      count_keys(trace, [](const trace::KeyFacts& key) { return key.requests == 1; });
  if (5 * once < keys) return {};
  return "the trace probably shows a small part of the database, since " +
         percent(1.0 * once / keys) +
         " of its keys come only once; --from STORE|DUMP starts from the real data";
}

}  // namespace belga::replayer
