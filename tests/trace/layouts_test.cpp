#include "trace/expect.hpp"

namespace belga::test {
namespace {

using namespace std::string_literals;

template <typename Number>
std::string little_endian(Number number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}
std::string sized(const std::string& bytes) { return static_cast<char>(bytes.size()) + bytes; }
std::string rocks_record(char type, const std::string& payload) {
  return little_endian(std::uint64_t{7}) + type + little_endian<std::uint32_t>(payload.size()) +
         payload;
}
std::string rocks_header(const std::string& version) {
  return rocks_record(1,
                      "feedcafedeadbeef\tTrace Version: " + version + "\tRocksDB Version: 7.8\n");
}

TEST(RocksdbTrace, GivesBatchesFamiliesAndBounds) {
  const auto mask = little_endian<std::uint64_t>;
  const auto family = little_endian<std::uint32_t>;
  const std::string batch = std::string(12, '\0') + "\1" + sized("elm") + sized("green") + "\3" +
                            sized("note") + "\4\2" + sized("fir") + "\x0F" + sized("a") +
                            sized("c");
  const std::string trace =
      rocks_header("0.2") + rocks_record(3, mask(2) + sized(batch)) +
      rocks_record(4, mask(12) + family(0) + sized("[x")) +
      rocks_record(5, mask(0xF0) + family(1) + sized("k") + sized("a") + sized("m")) +
      rocks_record(13, mask(0x700) + family(2) + sized(family(0) + family(3)) +
                           sized(sized("1") + sized("2")));
  expect_requests(trace + rocks_record(2, ""),
                  {"put|elm|green|size 5|+", "del|[2]fir|+", "del|a|range|to c", "get|[][x",
                   "scan|[1]k|1|seek|to m", "get|1", "get|[3]2"});
  expect_requests(rocks_header("0.1") + rocks_record(4, family(0) + sized("k")), {"get|k"});
  expect_bad_trace(trace.substr(0, trace.size() - 1), "truncated", {}, ErrorCode::corruption);
  expect_bad_trace(rocks_header("0.2") + rocks_record(4, mask(12)), "shorter", {},
                   ErrorCode::corruption);
  expect_bad_trace(rocks_header("0.3"), "versions 0.1 and 0.2");
}

TEST(LineLayouts, AreDetectedAndRead) {
  expect_requests(
      "0x6B 1 0 5 1700000000000001\n0x6B 8 2 0 1700000000000002\n0x6C 6 0 0 1700000000000003\n",
      {"put|k|size 5", "get|[2]k", "scan|l|1|seek"});
  expect_requests(
      "5 REST.PUT.OBJECT ab 60\n6 REST.GET.OBJECT ab 60 0 59\n7 REST.DELETE.OBJECT ab\n",
      {"put|ab|size 60", "get|ab|size 60", "del|ab"}, {.sizes = true});
  expect_requests(
      " 8,16 0 1 0.000000100 41 Q WS 64 + 8 [w]\n 8,16 0 2 0.000000200 41 D WS 64 + 8 [w]\n"
      " 8,16 0 3 0.000000300 41 Q FWS [w]\nCPU0 (sdb):\n",
      {"put|" + padded(8) + ":" + padded(16) + ":" + padded(64) + "|size 4096"}, {.sizes = true});
  expect_requests("fio version 2 iolog\nf add\nf read 8 512\nf sync 0 0\n", {"get|f:" + padded(8)});
  expect_requests("fio version 3 iolog\n1 f add\n2 f trim 8 512\n", {"del|f:" + padded(8)});
  expect_requests(
      "OK\r\nts=1.5 gid=1 type=item_get key=a%3A1 status=not_found clsid=0 cfd=3 size=0\n"
      "ts=1.6 gid=2 type=item_store key=a%3A1 status=stored cmd=set ttl=0 clsid=1\n",
      {"get|a:1|miss", "put|a:1"});
  const std::string s3 =
      "o b [03/Mar/2024:08:00:00 +0000] 192.0.2.7 o R1 REST.PUT.OBJECT a.png \"PUT /b/a.png "
      "HTTP/1.1\" 200 - - 512 9\n"
      "o b [03/Mar/2024:08:00:01 +0000] 192.0.2.7 o R2 REST.HEAD.OBJECT a.png \"HEAD /b/a.png "
      "HTTP/1.1\" 200 - - - 9\n";
  expect_requests(s3, {"put|b:a.png", "get|b:a.png"});
  expect_requests(s3, {"put|a.png", "get|a.png"}, {.key_column = "9"});
  expect_bad_trace("fio version 2 iolog\nf read 8\t512 9 9\n", "sample:2:");
}

TEST(KnownHeaders, ImplyTheKeyAndTheOperations) {
  expect_requests(
      "op_time,block_id,io_offset,op_name,host_name\n1,ab,0,getChunkData.NotInitialized,1\n2,ab,8,"
      "putChunk.Permanent,2\n",
      {"get|ab:" + padded(0), "put|ab:" + padded(8)});
  expect_requests("relative_unix\thashed_path_query\timage_type\n0\t-5\tpng\n1\t7\tpng\n",
                  {"get|-5", "get|7"});
  expect_requests("key\n7\n12\n(2 rows)\n", {"get|7", "get|12"});
}

TEST(NativeTrace, CarriesSizesMissesBatchesAndRanges) {
  expect_requests("get:100 a\nget:miss b\nbatch 2\nput:7 a\ndel b\nput c x\n",
                  {"get|a|size 100", "get|b|miss", "put|a|size 7|+", "del|b", "put|c|x"});
  expect_requests("# belga: store keys\ndel:range\ta\tb\nscan:back:keys\t[t]\t5\tm\n",
                  {"del|a|range|to b", "scan|[t]|5|back|keys|to m"});
  expect_bad_trace("batch 2\nput a\nget a\n", "sample:3: a batch holds only");
  expect_bad_trace("get a\nget:lost a\n", "unknown operation 'get:lost'");
}

TEST(Redis, SortWritesWhatItStores) {
  expect_requests(
      "1.5 [0 lua] \"SORT\" \"a\" \"BY\" \"store\" \"STORE\" \"b\"\n1.6 [0 lua] \"sort\" \"a\" "
      "\"DESC\"\n",
      {"get|a", "put|b", "get|a"});
}

TEST(ForeignFiles, AreNamedForWhatTheyAre) {
  const std::pair<std::string, std::string> files[] = {
      {std::string(257, '\0') + "ustar" + std::string(250, '\0'), "a tar file"},
      {"PAR1\x15\x02\x19\0"s, "Parquet file; export it as CSV"},
      {"SQLite format 3\0\x10\0"s, "sqlite3 -csv -header"},
      {"1,1,23,0,PUT(0) : 0x656C6D \n", "ldb dump_wal"},
      {"'elm' @ 1 : val => 'green'\n", "leveldbutil"},
      {"Process 5.sst\n'656C6D' seq:0, type:1 => 67\n", "sst_dump"},
      {"Thu Dec 24 22:30:45 2026 0x65 ==> 0x67\n", "without --timestamp"}};
  for (const auto& [bytes, words] : files) {
    expect_bad_trace(bytes, words);
    expect_bad_records(bytes, words);
  }
  expect_bad_trace(files[0].first, "a tar file", {.format = "u64le"});
  expect_requests("%PDF-1\nPAR1\n", {"get|%PDF-1", "get|PAR1"});
}

TEST(Hints, OfferOnlyFormatsThatTheBytesCouldHave) {
  std::string small;
  std::string noise;
  for (std::uint64_t n = 1; n <= 512; ++n) {
    small += little_endian(n * 7919);
    noise += little_endian(n * n * 0x9E3779B97F4A7C15);
  }
  expect_bad_trace(small, "pass --format u64le");
  expect_bad_trace(noise, "looks like no format");
  expect_bad_trace("{\"key\": 1, \"took\": NaN}\n", "'NaN'");
  expect_bad_records("a\t\\N\n", "NULL of PostgreSQL");
  expect_bad_records("b,c\nintro,\"slow\nfast\"\nkey,C\n", "--header or --no-header");
}

TEST(Hints, NameASpreadsheetsQuotes) {
  const Told told =
      told_of<trace::open_records, Record>("key\tvalue\nb\t\"the \"\"x\"\"\"\na\t1\n");
  EXPECT_THAT(told.warnings, testing::HasSubstr("--format csv"));
  expect_bad_records("key\tvalue\nb\t\"one\ntwo\"\n", "a quote opens on line 2");
  EXPECT_EQ(records_in("key\tvalue\nb\t\"one\ntwo\"\n", {.format = "csv"}),
            Described{"b|one\ntwo"});
}

TEST(WholeRows, AreStoredUnderTheirKeys) {
  const std::string csv = "id,name,price\n1,\"a \"\"pen\"\"\",2\n";
  expect_bad_records(csv, "--whole-row", {.key_column = "id"});
  EXPECT_EQ(records_in(csv, {.key_column = "id", .value_column = "*"}),
            Described{"1|1,\"a \"\"pen\"\"\",2"});
  const std::string first = R"({"_id":{"$oid":"64b0"},"n":1})";
  const std::string second = R"({"_id":"tray","n":2})";
  EXPECT_EQ(records_in(first + "\n" + first + "\n" + second + "\n"),
            (Described{"64b0|" + first, "64b0|" + first, "tray|" + second}));
}

}  // namespace
}  // namespace belga::test
