#include "replay/engine.hpp"
#include "trace/escape.hpp"
#include "trace/text.hpp"

namespace belga::replayer {
namespace {

std::string why_nothing_is_found(const trace::Recording& trace, const DataModel& model) {
  if (model.origin) return "none is in " + model.origin->name() + " as the trace spells it";
  if (trace.declared_keys()) {
    return "--keys makes the keys 1 to " + trace::with_commas(*trace.declared_keys()) +
           "; without --keys they are those of the trace";
  }
  if (trace.count(trace::Op::load) != 0) return "none is among the records of the trace's load";
  return "each was absent, or was deleted before it was read";
}

}  // namespace

std::vector<std::string> doubts_about(const ReplayResult& result, const trace::Recording& trace,
                                      const DataModel& model) {
  std::vector<std::string> doubts;
  if (result.found_nothing())
    doubts.push_back("no request found its key: " + why_nothing_is_found(trace, model));
  if (const std::uint64_t others = trace.requests() - trace.count(trace::Op::get);
      result.is_tree && others != 0) {
    doubts.push_back("a tree only searches, so the " + trace::with_commas(others) +
                     " puts, dels and scans are taken as searches; --index runs them as they are");
  }
  const Misfits& misfits = result.misfits;
  if (!model.origin && misfits.records_scanned < 0.8 * misfits.records_wanted) {
    doubts.push_back(
        "the scans ran out of keys: they asked for " +
        trace::count_of(std::min(misfits.records_wanted, 1e19), "record") + " and met " +
        trace::with_commas(misfits.records_scanned) +
        "; --from STORE|DUMP starts from the real data, and --keys N from the keys 1..N");
  }
  if (!misfits.absent_table.empty()) {
    doubts.push_back("the trace reads the table or column family " +
                     trace::excerpt(misfits.absent_table) + ", which " + model.origin->name() +
                     " lacks; belga load --table puts a dump into a table of that name");
  }
  return doubts;
}

}  // namespace belga::replayer
