#include <gmock/gmock.h>

#include "run.hpp"

namespace belga::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class ExperimentCommand : public CommandTest {
 protected:
  ExperimentCommand() {
    write("sweep.json", R"({"trees": ["classic", "belga"], "B": [4, 16], "frames": [3, 8, 64],
                            "keys": 500, "requests": 2e2, // Twelve runs of each workload.
                            "workloads": ["uniform", {"kind": "zipf", "theta": 1.2}]})");
  }

  // Without the columns of seconds.
  std::string counts() const { return output_of("cut -d, -f1-15 out/results.csv"); }

  void expect_refusal(const std::string& sweep, const std::string& words) const {
    write("bad.json", sweep);
    expect_error("belga experiment bad.json --out out", words);
  }
};

TEST_F(ExperimentCommand, ASweepGivesReplaysCountsInCsvFiguresAndOnePage) {
  output_of("belga experiment sweep.json --out out --jobs 3");
  const JsonLine replay = json_of(
                              "belga gen zipf --theta 1.2 --keys 500 --requests 200 | belga "
                              "replay - --keys 500 --tree belga -B 16 --frames 8 --json")
                              .at(0);
  EXPECT_EQ(output_of("wc -l < out/results.csv"), "25\n");
  EXPECT_EQ(std::stod(output_of(R"(tr -d '"' < out/results.csv | awk -F, '
      NR == 1 { for (i = 1; i <= NF; ++i) if ($i == "reads") reads = i }
      /^belga,zipf,500,16,8,/ { print $reads }')")),
            replay["reads"]);
  EXPECT_EQ(output_of("ls out/*.svg | wc -l"), "5\n");
  EXPECT_EQ(output_of("grep -c '<svg' out/index.html"), "5\n");
  EXPECT_THAT(read("out/index.html"), Not(testing::ContainsRegex("src=|href=['\"][^#]")));
}

TEST_F(ExperimentCommand, ResumesWithOnlyTheMissingRuns) {
  const std::string command = "belga experiment sweep.json --out out --no-figures";
  output_of(command);
  const std::string complete = counts();
  output_of("head -n 10 out/runs.jsonl | head -c -40 > cut; rm out/*; mv cut out/runs.jsonl");
  EXPECT_THAT(run(command).err, HasSubstr("24 runs, of which 9 done"));
  EXPECT_EQ(counts(), complete);
  EXPECT_THAT(run(command).err, HasSubstr("24 runs, of which 24 done"));
  EXPECT_THAT(run("sed -i s/1.2/0.8/ sweep.json; " + command).err, HasSubstr("of which 12 done"));
}

TEST_F(ExperimentCommand, AChangedTraceIsRunAgainAlsoOnIndexes) {
  write("file.json", R"({"trees": "splay", "indexes": "btree", "memory": "256K", "traces": "t"})");
  const std::string command = "belga experiment file.json --out out";
  output_of("seq 50 > t; " + command);
  EXPECT_THAT(read("out/transfers-1.svg"), HasSubstr("btree index"));
  EXPECT_THAT(run(command).err, HasSubstr("2 runs, of which 2 done"));
  EXPECT_THAT(run("seq 60 > t; " + command).err, HasSubstr("2 runs, of which 0 done"));
}

TEST_F(ExperimentCommand, ATracesNameStaysText) {
  write("=<script>'`touch ran`@%s&#x41;\\.txt", "1\n2\n3\n");
  write("name.json", R"({"traces": "=<script>'`touch ran`@%s&#x41;\\.txt", "frames": [3, 4]})");
  output_of("belga experiment name.json --out out");
  for (const char* file : {"out/index.html", "out/map.svg", "out/transfers-1.svg"}) {
    EXPECT_THAT(read(file), Not(HasSubstr("<script")));
    EXPECT_THAT(read(file),
                HasSubstr("=&#x3c;script&#x3e;&#x27;&#x60;touch ran&#x60;&#x40;%s&#x26;#x41;"));
  }
  EXPECT_THAT(read("out/results.csv"), Not(testing::ContainsRegex(",\"?=")));
  EXPECT_EQ(output_of("find . -name ran"), "");
}

TEST_F(ExperimentCommand, ANamedExperimentNeedsNothingButTheProgram) {
  output_of("cp \"$(command -v belga)\" moved; ./moved experiment static --out out");
  EXPECT_THAT(read("out/static.csv"), testing::ContainsRegex("static-random\"?,256,[^\n]*,0.125,"));
  EXPECT_THAT(read("out/static.svg"), HasSubstr("static-fixed"));
}

TEST_F(ExperimentCommand, SaysWhatIsWrongBeforeAnythingRuns) {
  const std::string runs = R"("keys": 9, "requests": 9, "workloads": "uniform")";
  expect_error("belga experiment papers --out out", "paper, interleave");
  expect_error("program=$(command -v belga); PATH=$PWD $program experiment sweep.json --out out",
               "gnuplot-nox");
  expect_refusal("trees = belga", "line 1");
  expect_refusal("{}", "needs \"workloads\" or \"traces\"");
  expect_refusal(R"({"workloads": "zipf"})", "\"keys\" and \"requests\"");
  expect_refusal(R"({"traces": "absent.txt"})", "absent.txt");
  expect_refusal(R"({"tree": "belga", )" + runs + "}", "none of trees, indexes");
  expect_refusal(R"({"B": [8, -1], )" + runs + "}", "B: ");
  expect_refusal(R"({"B": [8, 3], )" + runs + "}", "use 4 to");
  expect_refusal(R"({"keys": 9, "requests": 9, "workloads": ["zipf", "zipf"]})", "\"name\"");
  write("index.html", "mine");
  expect_error("belga experiment sweep.json --out .", "could be overwritten");
  EXPECT_EQ(files(), "bad.json index.html sweep.json\n");
}

}  // namespace
}  // namespace belga::test
