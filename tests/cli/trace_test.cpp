#include <gmock/gmock.h>

#include "cli/run.hpp"

namespace belga::test {
namespace {

using testing::HasSubstr;

class TraceReading : public CommandTest {};

TEST_F(TraceReading, EachRefusalAndWarningNamesOptionsThatWork) {
  write("disk.csv", "100,2048,8,1,7\n101,2048,8,0,9\nlog rotated\n102,8,8,0,7\n103,8,8,0,7\n");
  expect_error("belga trace info disk.csv",
               "--op-column 4 or 5 (whichever does) and give 0 and 1 their meaning");
  expect_error("belga trace info disk.csv --key-column 2", "disk.csv:3: the row has 1 field");

  const Outcome guessed = run("belga trace info disk.csv --key-column 2 --limit 2");
  EXPECT_EQ(guessed.status, 0);
  EXPECT_THAT(guessed.err, HasSubstr("belga: warning: disk.csv: no operation column is used"));

  const Outcome told =
      run("belga trace info disk.csv --key-column 5,2 --op-column 4 --op-map 0=get,1=put "
          "--skip-bad-lines --json");
  EXPECT_THAT(told.err, HasSubstr("1 line skipped as bad (line 3)"));
  EXPECT_THAT(told.err, testing::Not(HasSubstr("warning")));
  const JsonLine info(told.out);
  EXPECT_EQ(info["gets"], 3);
  EXPECT_EQ(info["puts"], 1);
  EXPECT_EQ(info["keys"], 3);
}

TEST_F(TraceReading, ALimitEndsAnEndlessPipe) {
  EXPECT_EQ(output_of("belga trace convert - --limit 3 < <(yes 'del 7')"),
            "del\t7\ndel\t7\ndel\t7\n");
}

}  // namespace
}  // namespace belga::test
