// bench-PEER JOB: sets up the job, given as JSON, and prints an empty line. Then it runs a round
// for each line of input, and prints the round's figures as a line of JSON.
#include <iostream>
#include <nlohmann/json.hpp>

#include "worker/kernel.hpp"
#include "worker/task.hpp"

namespace belga::bench {
namespace {

Job parse_job(const nlohmann::json& fields) {
  const auto take = [&](const char* name, auto& into) {
    if (fields.contains(name)) fields[name].get_to(into);
  };
  Job job;
  job.settings.directory = fields.at("directory").get<std::string>();
  take("variant", job.settings.variant);
  take("memory_bytes", job.settings.memory_bytes);
  take("direct", job.settings.direct);
  take("sync", job.settings.sync);
  take("writes", job.settings.writes);
  take("read_only", job.settings.read_only);
  take("filters", job.settings.filters);
  take("row_cache_share", job.settings.row_cache_share);
  take("compress", job.settings.compress);
  take("block_bytes", job.settings.block_bytes);
  take("dictionary_bytes", job.settings.dictionary_bytes);
  take("compressed_cache_share", job.settings.compressed_cache_share);
  take("count_whole_pages", job.settings.count_whole_pages);
  take("table", job.settings.table);
  take("keeps_defaults", job.settings.keeps_defaults);
  take("is_shared", job.settings.is_shared);
  take("seconds", job.seconds);
  take("records", job.records);
  take("value_bytes", job.value_bytes);
  take("key_bytes", job.key_bytes);
  take("zipf_exponent", job.zipf_exponent);
  take("text_keys", job.text_keys);
  take("latencies", job.latencies);
  take("absent", job.absent);
  take("warmup", job.warmup);
  take("requests", job.requests);
  take("rounds", job.rounds);
  take("workload", job.workload);
  take("put_share", job.put_share);
  take("erase_share", job.erase_share);
  take("scale", job.scale);
  take("memory_share", job.memory_share);
  take("trace", job.trace);
  take("format", job.format);
  take("key_column", job.key_column);
  take("ycsb", job.ycsb);
  take("threads", job.threads);
  take("batch", job.batch);
  take("resident", job.resident);
  take("load_first", job.load_first);
  return job;
}

Round set_up(const nlohmann::json& fields) {
  const std::map<std::string, Round (*)(const Job&)> tasks{
      {"transfers", transfers_task},
      {"program", program_task},
      {"history", history_task},
      {"own-trace", own_trace_task},
      {"open", open_task},
      {"crash", crash_task},
      {"gets", gets_task},
      {"scan", scan_task},
      {"memory", memory_task},
      {"load", load_task},
      {"insert", insert_task},
      {"overwrite", overwrite_task},
      {"ycsb", ycsb_task},
      {"transactions", transactions_task},
      {"first-day", first_day_task},
      {"processes", processes_task},
      {"space", space_task},
      {"stanza-transfers", stanza_transfers_task},
      {"stanza-gets", stanza_gets_task}};
  return tasks.at(fields.at("task").get<std::string>())(parse_job(fields));
}

void serve(const char* job) {
  const Round round = set_up(nlohmann::json::parse(job));
  std::cout << std::endl;
  for (std::string line; std::getline(std::cin, line);) {
    Figures figures = round();
    figures["peak_bytes"] = peak_memory_bytes();
    figures["release"] = peer_release();
    std::cout << nlohmann::json(figures) << std::endl;
  }
}

}  // namespace

[[gnu::weak]] unsigned peer_release() { return 0; }

}  // namespace belga::bench

int main(int argc, char** argv) {
  try {
    if (argc != 2) throw std::runtime_error("this program is run by tools/bench/run");
    belga::bench::serve(argv[1]);
  } catch (const std::exception& error) {
    std::cerr << argv[0] << ": " << error.what() << '\n';
    return 2;
  }
}
