#include <gmock/gmock.h>

#include <regex>

#include "run.hpp"

namespace belga::test {
namespace {

using DrawCommand = CommandTest;
using testing::HasSubstr;

TEST_F(DrawCommand, GraphvizAcceptsEachKindOfTreeWithEachKeyTwice) {
  write("trace", output_of("belga gen uniform --keys 12 --requests 9"));
  for (const std::string tree : {"belga", "classic", "working-set", "k-splay", "tango", "greedy"}) {
    EXPECT_EQ(output_of("belga draw trace --keys 12 -B 4 --tree " + tree +
                        " | dot -Tsvg | grep -cE '>[0-9]+</text>'"),
              "24\n")
        << tree;
  }
}

TEST_F(DrawCommand, EachNodeOfABelgaTreeIsOnePreferredPath) {
  const std::string dot = output_of("echo 5 | belga draw - --keys 7 -B 8");
  EXPECT_THAT(dot, HasSubstr("k4 -> k6 [penwidth"));
  EXPECT_THAT(dot, HasSubstr("k4 -> k2 [style=dashed"));
  const std::regex root(
      R"re(bgcolor="([0-9. ]+)">4</td><td bgcolor="\1">5</td><td bgcolor="\1">6)re");
  EXPECT_TRUE(std::regex_search(dot, root)) << dot;
}

TEST_F(DrawCommand, ShowsTheTracesOwnKeysAsText) {
  EXPECT_THAT(output_of("printf '%s\\n' 70000 18446744073709551615 | belga draw -"),
              HasSubstr(">18446744073709551615<"));
  write("text", "get\t<b>&\"x\nget\tplain\n");
  EXPECT_THAT(output_of("belga draw text | dot -Tsvg"), HasSubstr("&lt;b&gt;&amp;&quot;x"));
}

TEST_F(DrawCommand, AWideTreeIsDrawnWithItsTuningAndNoBinaryReferenceTree) {
  const std::string draw = "echo 26 | belga draw - --keys 26 -B 8 --tree belga-wide --fanout 3 ";
  EXPECT_EQ(output_of(draw + "| dot -Tsvg | grep -cE '>[0-9]+</text>'"), "26\n");
  EXPECT_THAT(output_of(draw + "--steps --static-levels 0 --switch-probability 1"),
              HasSubstr("root, [1 2 3 6 9 18]"));
}

TEST_F(DrawCommand, StepsAreTheOperationsOfTheLastSearch) {
  const std::string page = output_of("printf '%s\\n' 1 5 | belga draw - --keys 7 -B 8 --steps");
  EXPECT_THAT(page, HasSubstr("<li>Before the search.\n"
                              "<li>Place the pointer on the root, [1 2 4].\n"
                              "<li>Move down to [5 6].\n"
                              "<li>Rotate the edge above [5 6], which makes [4 5 6] and [1 2].\n"
                              "<li>After the search, which took 3 operations and made 1 change"));
  EXPECT_THAT(
      page, HasSubstr("[[0,0,0,1,8,[4,5,6]],[0,1,1,0,4,[1,2]],[1,2,1,0,6,[3]],[0,1,1,0,14,[7]]]"));
  EXPECT_THAT(page, testing::Not(testing::ContainsRegex("src=|href=")));
  EXPECT_THAT(page, forbids_loading());

  write("trace", output_of("belga gen uniform --keys 40 --requests 9"));
  for (const std::string tree : {"belga", "working-set", "greedy", "tango-blocked", "belga-wide"}) {
    const std::string options = " trace --keys 40 -B 4 --tree " + tree;
    const int cost = std::stoi(output_of("belga replay --per-request costs" + options +
                                         " >/dev/null; tail -n 1 costs | cut -d, -f6"));
    EXPECT_EQ(std::stoi(output_of("belga draw --steps" + options + " | grep -c '^<li>'")), cost + 2)
        << tree;
  }
}

TEST_F(DrawCommand, StepsAreGroupedUnderThePapersProcedures) {
  EXPECT_THAT(output_of("printf '%s\\n' 1 5 | belga draw - --keys 7 -B 8 --steps"),
              testing::ContainsRegex(
                  R"(\[\[2,4,0,'Switch','4, at depth 0[^']*'\],\[3,4,1,'Cut and merge')"));
  EXPECT_THAT(output_of("printf '%s\\n' 9 27 | belga draw - --keys 31 -B 4 --steps"),
              testing::ContainsRegex("0,'Switch'.*1,'Split'.*1,'Cut'.*1,'Merge'.*1,'Concatenate'"));
}

TEST_F(DrawCommand, KeysOnThePageOfStepsStayText) {
  write("text", "get\tplain\nget\t</script>'<b>\n");
  const std::string page = output_of("belga draw text --steps");
  EXPECT_THAT(page, HasSubstr("'&#x3c;/script&#x3e;&#x27;&#x3c;b&#x3e;'"));
  EXPECT_THAT(page, testing::Not(HasSubstr("<b>")));
}

TEST_F(DrawCommand, RefusesALargeTree) {
  EXPECT_THAT(run("seq 256 | belga draw - --steps").err, HasSubstr("limited to 255 keys"));
  EXPECT_THAT(run("belga draw /dev/null --keys 5 --steps").err, HasSubstr("the trace has none"));
  const Outcome outcome = run("seq 1024 | belga draw -");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("limited to 1,023 keys"));
}

TEST_F(DrawCommand, GraphvizShowsBackslashesAsTheyAre) {
  const std::string keys = "C:\\Net\\list\nD:\\Games\\Edit\\\n\\\\host\\n\n";
  write("trace", keys);
  EXPECT_EQ(
      output_of(R"(belga draw trace -B 4 | dot -Tsvg | sed -n 's/<text[^>]*>\(.*\\.*\)<.*/\1/p' |
                         LC_ALL=C sort -u)"),
      keys);
}

}  // namespace
}  // namespace belga::test
