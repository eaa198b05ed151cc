#include <gmock/gmock.h>

#include <iterator>
#include <sstream>

#include "run.hpp"

namespace belga::test {
namespace {

using testing::AllOf;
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

  // One column of the results, on one line.
  std::string column(const std::string& name) const {
    return output_of("tr -d '\"' < out/results.csv | awk -F, -v name=" + name + R"( '
        NR == 1 { for (i = 1; i <= NF; ++i) if ($i == name) at = i; next } { print $at }' | xargs)");
  }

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
  EXPECT_THAT(read("out/index.html"), forbids_loading());
}

TEST_F(ExperimentCommand, EachSeedIsARunAndFiguresShowTheirRange) {
  write("seeds.json", R"({"trees": ["classic", "belga-wide"], "page_size": 512, "B": "max",
      "frames": [3, 8], "keys": 9000, "requests": 500, "workloads": "zipf", "seeds": [4, 7]})");
  output_of("belga experiment seeds.json --out out");
  EXPECT_EQ(column("seed"), "4 4 4 4 7 7 7 7\n");
  EXPECT_EQ(column("B"), "64 42 64 42 64 42 64 42\n");
  std::vector<double> transfers;
  for (std::string script : {"seed=4", "seed=7"}) {
    script +=
        "; belga gen zipf --keys 9000 --requests 500 --seed $seed | belga replay - --json --keys "
        "9000 --tree belga-wide -B 42 --frames 8 --seed $seed";
    transfers.push_back(json_of(script).at(0)["io_per_request"]);
  }
  const auto [least, most] = std::minmax(transfers[0], transfers[1]);
  std::ostringstream point;
  point << "\n8 " << (least + most) / 2 << " " << least << " " << most << "\n";
  EXPECT_LT(least, most);
  EXPECT_THAT(read("out/transfers-1.gp"), AllOf(HasSubstr(point.str()), HasSubstr("yerrorbars")));
  EXPECT_THAT(read("out/map.svg"), HasSubstr("±"));
}

TEST_F(ExperimentCommand, AFileIsReadAgainOnlyIfTheSeedDrawsItsRequests) {
  write("plain", "1\n2\n");
  write("drawn", "recordcount=500\noperationcount=200\nreadproportion=1\nupdateproportion=0\n");
  write("files.json", R"({"trees": "splay", "traces": ["plain", "drawn"], "seed": [1, 2]})");
  EXPECT_EQ(output_of("belga experiment files.json --out out 2>&1 | grep -c 'format '"), "3\n");
  std::istringstream costs(column("model_cost"));
  const std::vector<int> cost{std::istream_iterator<int>(costs), {}};
  ASSERT_EQ(cost.size(), 4);
  EXPECT_EQ(cost[0], cost[1]);
  EXPECT_NE(cost[2], cost[3]);
}

TEST_F(ExperimentCommand, ATreeAndItsVariantsHaveOneColourInEveryFigure) {
  const std::string runs =
      R"(, "keys": 900, "requests": 50, "workloads": "zipf", "frames": [3, 4]})";
  write("a.json", R"({"trees": ["belga-wide", "classic"])" + runs);
  write(
      "b.json",
      R"({"trees": ["splay", "classic", "belga-wide"], "static_levels": [0, 1], "switch_probability": 0.5)" +
          runs);
  output_of("belga experiment a.json --out first; belga experiment b.json --out out");
  const auto colours = [&](const std::string& tree) {
    return output_of("grep -ohE \"#[0-9a-f]{6}' title '" + tree +
                     "\" */transfers-1.gp | sort | uniq -c");
  };
  EXPECT_THAT(colours("belga-wide"), testing::MatchesRegex(" +3 [^\n]*\n"));
  EXPECT_THAT(colours("classic"), testing::MatchesRegex(" +2 [^\n]*\n"));
  EXPECT_THAT(read("out/transfers-1.svg"), HasSubstr("belga-wide s=1"));
  EXPECT_EQ(column("static_levels"), "0 1 0 1\n");
  EXPECT_EQ(column("switch_probability"), "0.5 0.5 0.5 0.5\n");
}

TEST_F(ExperimentCommand, WhatAWarmUpWroteIsNotChargedToAnIndex) {
  output_of("(seq 3000 | sed 's/^/put /'; seq 3000 | sed 'cget 3000') > t");
  write("index.json", R"({"indexes": "btree", "memory": "4M", "traces": "t", "warmup": 0.5})");
  output_of("belga experiment index.json --out out --no-figures");
  EXPECT_GT(std::stoi(column("writes")), 20);
  EXPECT_EQ(column("net_io_per_request"), "0\n");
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
  expect_refusal(R"({"B": "max", )" + runs + "}", "needs a page size");
  expect_refusal(R"({"seed": 1, "seeds": [2], )" + runs + "}", "not both");
  expect_refusal(R"({"trees": "belga-wide", "fanout": [2, 99], )" + runs + "}", "fan-out of 99");
  write("index.html", "mine");
  expect_error("belga experiment sweep.json --out .", "could be overwritten");
  EXPECT_EQ(files(), "bad.json index.html sweep.json\n");
}

// Each shard stands for a machine: it has a copy of the trace, of another age, in another place.
TEST_F(ExperimentCommand, ShardsRunByGnuParallelGiveTheCsvOfTheWholeSweep) {
  write("shards.json", R"({"trees": ["classic", "belga"], "indexes": "btree", "frames": [16, 24],
      "keys": 500, "requests": 200, "seeds": [1, 2], "workloads": "zipf", "traces": "mine.txt"})");
  const Outcome outcome = run(R"(set -e
      belga gen finger --keys 900 --requests 300 > mine.txt
      belga experiment shards.json --out whole --no-figures
      for i in 1 2 3; do mkdir $i; cp shards.json mine.txt $i; touch -d 200$i-01-01 $i/mine.txt; done
      HOME=$PWD parallel --will-cite --halt now,fail=1 \
        belga experiment {}/shards.json --out {}/out --shard {}/3 ::: 1 2 3
      mkdir out && cp ?/out/* out
      belga experiment shards.json --out out 2> said)");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(output_of("for i in 1 2 3; do cat $i/out/* | wc -l; done | xargs"), "8 7 7\n");
  EXPECT_THAT(read("said"),
              AllOf(HasSubstr("22 runs, of which 22 done earlier"), Not(HasSubstr("warning"))));
  const std::string without_times = R"(awk -F, -v OFS=, '
      NR == 1 { for (i = 1; i <= NF; ++i) if ($i ~ /seconds/) time[i] = 1 }
      { for (i in time) $i = ""; print }' )";
  EXPECT_EQ(output_of(without_times + "out/results.csv"),
            output_of(without_times + "whole/results.csv"));
  EXPECT_EQ(output_of("wc -l < out/results.csv"), "25\n");
  EXPECT_THAT(read("out/index.html"), HasSubstr("<svg"));
}

TEST_F(ExperimentCommand, GatheringMakesWhatAShardLeftUndoneAndSaysSo) {
  EXPECT_EQ(output_of("belga experiment sweep.json --out out --shard 2/2; ls out"),
            "out/runs-2-of-2.jsonl\nruns-2-of-2.jsonl\n");
  EXPECT_THAT(run("belga experiment sweep.json --out out --no-figures").err,
              HasSubstr("the shards lack 12 runs"));
  EXPECT_EQ(output_of("wc -l < out/results.csv"), "25\n");
  for (const std::string shard : {"0/2", "3/2"}) {
    expect_error("belga experiment sweep.json --out out --shard " + shard, "from 1 to N");
  }
  expect_error("belga experiment sweep.json --out out --shard 2", "is not I/N");
}

TEST_F(ExperimentCommand, ASweepMayBeUtf16WithNamesInAnyCase) {
  output_of("belga experiment sweep.json --out out --no-figures");
  const std::string expected = counts();
  output_of(
      R"(rm -r out; sed 's/"[a-z]*"/\U&/g; s/"B"/"b"/' sweep.json | iconv -t UTF-16 > loud.json
               belga experiment loud.json --out out --no-figures)");
  EXPECT_EQ(output_of("tr A-Z a-z < out/results.csv | cut -d, -f1-15 | tail -n +2"),
            expected.substr(expected.find('\n') + 1));
  expect_refusal(R"({"keys": 5, "Keys": 6})", "given twice");
}

}  // namespace
}  // namespace belga::test
