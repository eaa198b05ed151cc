#pragma once

#include <functional>

#include "cli/experiment/row.hpp"

namespace belga::cli {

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
};

}  // namespace belga::cli
