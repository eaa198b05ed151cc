#pragma once

#include <functional>

#include "replay/row.hpp"

namespace belga::replayer {

// One run, which may go on any thread.
struct Job {
  std::string identity;  // All that its result depends on. Jobs with the same one run once.
  Figures settings;      // The first columns of its row.
  std::function<Figures()> run;
};

struct Chart {
  std::string name;    // Of its files.
  std::string script;  // For gnuplot, with the data in it; it writes SVG to standard output.
};

// A table of results, and the figures made from it.
struct Study {
  std::string name;  // Of its CSV file.
  std::string title;
  std::string caption;
  std::vector<Job> jobs = {};
  std::function<std::vector<Chart>(const Rows&)> charts = {};
  Rows rows = {};  // One for each job, once they have run.

  // A run whose result depends on these settings alone.
  void add_job(const Figures& settings, std::function<Figures()> run) {
    std::string identity = name;
    for (const Figure& setting : settings) identity += " " + text_in(settings, setting.name);
    jobs.push_back({identity, settings, std::move(run)});
  }
};

inline double ratio(std::uint64_t part, std::uint64_t whole) {
  return static_cast<double>(part) / whole;
}

}  // namespace belga::replayer
