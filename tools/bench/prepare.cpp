// bench-prepare JOB: turns a user's trace and data into the files of worker/own_trace.hpp, with the
// same assumptions as `belga advise`. It prints what it found as a line of JSON.
#include <iostream>
#include <nlohmann/json.hpp>

#include "replay/advice/assumptions.hpp"
#include "replay/data/filler.hpp"
#include "replay/data/starting_records.hpp"
#include "trace/access.hpp"
#include "worker/own_trace.hpp"

namespace belga::bench {
namespace {

using trace::Op;

class Preparation {
 public:
  Preparation(const trace::Trace& trace, const replayer::DataModel& model)
      : trace_(trace), recording_(trace::Access::recording(trace)), model_(model), values_(model) {}

  void write_records(std::ofstream& file) const {
    for_each_starting_table(trace_, model_, [&](const std::string& name, const auto& next) {
      while (const std::optional<Record> record = next()) {
        write_step(file, {.key = flat_key(name, record->key), .value = record->value});
      }
    });
  }

  void write_requests(std::ofstream& file) {
    recording_.play(model_.playback, [&](auto requests, auto details) {
      for (std::size_t at = 0; at < requests.size(); ++at)
        write_request(file, requests[at], details[at]);
    });
  }

 private:
  // The named tables follow the default one, in the order of their names.
  static std::string flat_key(const std::string& table, std::string_view key) {
    return (table.empty() ? "" : std::string(8, '\xff') + table + '\0') += key;
  }
  static std::string end_of(const std::string& table) {
    return table.empty() ? std::string(8, '\xff') : std::string(8, '\xff') + table + '\1';
  }

  void write_request(std::ofstream& file, const trace::Request& request,
                     const trace::Details& details) {
    using Kind = OwnStep::Kind;
    const trace::StoredKey stored(request);
    const auto [table, own_key] = place_of(stored.bytes(), recording_, model_);
    const std::string key = flat_key(table, own_key);
    if (request.op == Op::get) return write_step(file, {Kind::get, key});
    if (request.op == Op::put) {
      const auto size = size_of_put(request, recording_, model_);
      return write_step(file, {Kind::put, key, request.value ? *request.value : values_.next(size),
                               details.joins_next});
    }
    if (request.op == Op::del && !details.is_range)
      return write_step(file, {Kind::erase, key, {}, details.joins_next});
    const std::string end = details.end ? flat_key(table, *details.end) : end_of(table);
    if (request.op == Op::del)
      return write_step(file, {Kind::erase_range, key, end, details.joins_next});
    write_step(file, {details.is_backward ? Kind::scan_back : Kind::scan, key, end,
                      details.is_seek ? model_.seek_length : request.scan_length});
  }

  const trace::Trace& trace_;
  const trace::Recording& recording_;
  const replayer::DataModel& model_;
  replayer::FillerValues values_;
};

void prepare(const nlohmann::json& job) {
  const WarningHook warn = [](const std::string& doubt) {
    if (!doubt.empty()) std::cerr << "warning: " << doubt << '\n';
  };
  const std::filesystem::path directory = job.at("directory").get<std::string>();
  const trace::Trace trace =
      trace::Trace::read(job.at("trace").get<std::string>(), {}, {.scratch_directory = directory});
  std::ranges::for_each(trace.warnings(), warn);
  const ReplayOptions options{.scratch_directory = directory,
                              .warn = warn,
                              .from = job.at("from").get<std::string>(),
                              .seek_length = job.at("seek_length").get<std::uint64_t>()};
  const replayer::DataModel model = model_data(trace, options, replayer::Purpose::advice);
  warn(doubt_about_coverage(trace, model));

  Preparation preparation(trace, model);
  std::ofstream records(directory / own_records_file, std::ios::binary);
  std::ofstream requests(directory / own_requests_file, std::ios::binary);
  preparation.write_records(records);
  preparation.write_requests(requests);
  if (!records.flush() || !requests.flush())
    throw std::runtime_error("cannot write to " + directory.string());
  std::cout << nlohmann::json{{"requests", trace.requests()},
                              {"writes", trace.count(Op::put) + trace.count(Op::del) != 0},
                              {"data_bytes", data_size(trace, model, {}).for_indexes},
                              {"assumptions", about_data(trace, model)}}
                   .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)
            << '\n';
}

}  // namespace
}  // namespace belga::bench

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::runtime_error("this program is run by tools/bench/run");
    belga::bench::prepare(nlohmann::json::parse(argv[1]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
