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

TEST_F(DrawCommand, RefusesALargeTree) {
  const Outcome outcome = run("seq 1024 | belga draw -");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("limited to 1,023 keys"));
}

}  // namespace
}  // namespace belga::test
