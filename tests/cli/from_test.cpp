#include <nlohmann/json.hpp>

#include "run.hpp"

namespace belga::test {
namespace {

using FromCommand = CommandTest;
using testing::HasSubstr;

TEST_F(FromCommand, ARunStartsFromACopyOfAStoreOrADump) {
  output_of(R"(seq 2 2 8000 | awk '{ printf "%s\t%0300d\n", $1, $1 }' > dump; belga load db dump)");
  write("trace", "get 2\nget 3\nput 4\nscan 10 500\ndel 2\nget 2\n");
  const std::string before = read("db");
  for (const std::string from : {"db", "dump", "<(gzip < dump)"}) {
    for (const JsonLine& row :
         json_of("belga replay trace --index btree,adaptive --json --from " + from)) {
      EXPECT_EQ(row["keys"], 4000);
      EXPECT_EQ(row["found"], 1);
      EXPECT_GT(row["reads"], 500 * 300 / 4096);
    }
  }
  EXPECT_EQ(output_of("belga replay trace --from db --db kept >&2; belga get kept 4 | wc -c"),
            "301\n");
  write("sweep", R"({"indexes": "btree", "traces": {"path": "trace", "from": "db"}})");
  EXPECT_EQ(output_of("belga experiment sweep --out out >&2; grep -c ,4000, out/results.csv"),
            "1\n");
  EXPECT_THAT(output_of("belga advise trace --from db --memory 64K | xargs"),
              HasSubstr("Compress the values"));
  EXPECT_EQ(read("db"), before);
  expect_error("belga advise trace --from db --html db", "would overwrite the data");
  expect_error("belga replay trace --from db --tree classic", "--from is for indexes");
}

TEST_F(FromCommand, ItsNameMayHaveAnyBytes) {
  write("caf\xE9", "key\tvalue\n");
  write("trace", "get key\n");
  const auto all = nlohmann::json::parse(output_of("belga advise trace --from caf* --json"));
  EXPECT_THAT(all["advice"]["assumptions"].get<std::string>(), HasSubstr("caf\\xe9"));
}

TEST_F(FromCommand, WithoutItShortScansGetAWarning) {
  write("trace", "scan 1 100\nscan 500 100\n");
  EXPECT_THAT(run("belga replay trace --index btree").err, HasSubstr("the scans ran out of keys"));
  EXPECT_THAT(run("belga replay trace --index btree --keys 1000").err,
              testing::Not(HasSubstr("ran out")));
}

TEST_F(FromCommand, ADumpOfAllTablesTakesAnyKey) {
  const std::string long_key(1024, 'k');
  output_of("belga put db '' ''; belga put db t 1; belga put db " + long_key +
            " 2 --table t; belga put db '' '' --table $'[a\\nb]'");
  expect_error("belga dump db --tables", "--format tsv takes any");
  const std::string dump = output_of("belga dump db --tables --format tsv | tee dump");
  for (const std::string how : {"", " --batch 1"}) {
    EXPECT_EQ(output_of("rm -f copy; belga load copy - < dump" + how +
                        "; belga dump copy --tables --format tsv"),
              dump);
  }
  EXPECT_EQ(output_of("belga get copy " + long_key + " --table t"), "2\n");
}

TEST_F(FromCommand, AKeyThatXmlForbidsIsDrawnWithEscapes) {
  write("trace", "a\nb\xEF\xBF\xBE\n");
  EXPECT_THAT(output_of("belga draw trace --tree classic | dot -Tsvg"), HasSubstr("xef"));
}

}  // namespace
}  // namespace belga::test
