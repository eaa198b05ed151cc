#include "replay/result_figures.hpp"

#include "replay/words.hpp"

namespace belga::replayer {

Figures replay_figures(const ReplayResult& r) {
  Figures figures{{"name", r.name},
                  {"kind", r.is_tree ? "tree" : "index"},
                  {"keys", r.keys},
                  {"requests", r.requests},
                  {"found", r.found},
                  {"page_size", r.page_bytes},
                  {"frames", r.frames},
                  {"device", device_names[static_cast<std::size_t>(r.device)]},
                  {"reads", r.cost.reads},
                  {"writes", r.cost.writes},
                  {"io_per_request", r.io_per_request()},
                  {"io_p50", r.median_transfers},
                  {"io_p99", r.p99_transfers},
                  {"io_max", r.most_transfers},
                  {"file_bytes", r.file_bytes},
                  {"seconds", r.seconds},
                  {"build_reads", r.build.reads},
                  {"build_writes", r.build.writes},
                  {"build_seconds", r.build_seconds}};
  if (r.is_tree) {
    figures.push_back({"B", r.B});
    figures.push_back({"model_cost", r.cost.model_cost});
  } else {
    figures.push_back({"log_bytes", r.cost.log_bytes});
    figures.push_back({"live_bytes", r.live_bytes});
  }
  if (r.lower_bound) {
    figures.push_back({"lower_bound", *r.lower_bound});
    figures.push_back(
        {"cost_over_bound", r.requests == 0 ? 0 : r.cost.model_cost / *r.lower_bound});
  }
  if (r.switches_paths) figures.push_back({"path_switches", r.cost.path_switches});
  if (const std::optional<Cost>& opt = r.optimal_paging) {
    figures.push_back({"opt_reads", opt->reads});
    figures.push_back({"opt_writes", opt->writes});
    figures.push_back({"opt_io_per_request", r.per_request(opt->reads + opt->writes)});
  }
  if (r.warm_up_writes) {
    figures.push_back({"warmup_writes", *r.warm_up_writes});
    figures.push_back({"net_io_per_request", r.net_io_per_request()});
  }
  if (r.tuning) {
    figures.push_back({"static_levels", r.tuning->static_levels.value()});
    figures.push_back({"switch_probability", r.tuning->switch_probability});
    figures.push_back({"fanout", r.tuning->fanout.value()});
  }
  return figures;
}

}  // namespace belga::replayer
