#include <map>

#include "support/seed.hpp"
#include "trace/expect.hpp"
#include "trace/random.hpp"

namespace belga::test {
namespace {

struct Loaded {
  Described records;
  std::string warnings;
};

Loaded loaded(const std::string& bytes, const trace::ReadOptions& options = {}) {
  trace::Input input = trickle(bytes, 1000);
  Loaded found;
  const auto reader = trace::open_records(input, options);
  for (Record record; reader->next(record);) {
    found.records.push_back(std::string(record.key) + "|" + std::string(record.value));
  }
  for (const std::string& warning : input.warnings()) found.warnings += warning + "\n";
  return found;
}

void expect_quiet(const std::string& bytes, const Described& records,
                  const trace::ReadOptions& options = {}) {
  const Loaded found = loaded(bytes, options);
  EXPECT_EQ(found.records, records);
  EXPECT_EQ(found.warnings, "") << bytes;
}

void expect_doubt(const std::string& bytes, const std::string& words) {
  const std::string warnings = loaded(bytes).warnings;
  EXPECT_NE(warnings.find(words), std::string::npos) << bytes.substr(0, 99) << warnings;
}

// More than detection looks at.
std::string ascending_lines(const std::string& separator) {
  std::string lines;
  for (int key = 10'000; key < 18'000; ++key)
    lines += "m" + std::to_string(key) + separator + "v\n";
  return lines;
}

// Pieces that look like headers, comments, other formats and encodings.
TEST(Records, EveryDumpLoadsAsItWas) {
  const std::vector<std::string> pieces{"key",
                                        "value",
                                        "#",
                                        ",",
                                        ";",
                                        " ",
                                        "\t",
                                        "\r",
                                        "\n",
                                        "\\",
                                        "{\"",
                                        "[",
                                        "id",
                                        "é",
                                        "VERSION=3",
                                        "sep=",
                                        "\xEF\xBB\xBF",
                                        "\xFF",
                                        "1",
                                        {'\0'},
                                        "Key",
                                        "\"",
                                        " : ",
                                        " ==> ",
                                        "Keys in range: 1",
                                        "0x"};
  trace::Random random(seed());
  const auto bytes = [&] {
    std::string text;
    for (auto left = random.below(3); left > 0; --left) text += pieces[random.below(pieces.size())];
    return text;
  };
  for (int round = 0; round < 3000; ++round) {
    std::map<std::string, std::string> records;
    for (auto left = random.below(4); left > 0; --left) records[bytes()] = bytes();
    std::string tsv;
    std::string mdb = trace::mdb_header(0, 0);
    Described expected;
    for (const auto& [key, value] : records) {
      trace::append_tsv(tsv, {key, value});
      trace::append_mdb(mdb, {key, value});
      expected.push_back((key + "|") += value);
    }
    ASSERT_EQ(records_in(tsv), expected) << tsv;
    ASSERT_EQ(records_in(mdb += trace::mdb_footer), expected) << mdb;
  }
}

TEST(Records, TabsHaveAHeaderOnlyWhereNoDumpCouldLookSo) {
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\n"), (Described{"key|value", "lock|1"}));
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\n", {.header = true}), (Described{"lock|1"}));
  EXPECT_EQ(records_in("key\tvalue\nlock\t1\ndoor\t2\n"), (Described{"lock|1", "door|2"}));
  EXPECT_EQ(records_in("Export\nkey\tvalue\nlock\t1\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("n\tvalue\tkey\n1\t2\t3\n"), (Described{"3|2"}));
  EXPECT_EQ(records_in("Export\t\n\t\nkey\tvalue\nlock\t1\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("Value\tKey\n1\tlock\n"), (Described{"lock|1"}));
  EXPECT_EQ(records_in("\"key\"\t\"value\"\n\"a\"\t\"1\"\n"), (Described{"a|1"}));
  EXPECT_EQ(records_in("z\t\nid\tx\n"), (Described{"z|", "id|x"}));
  expect_doubt("Key\tValue\nlock\t1\n", "could be a header or a record");
  expect_doubt("\"a\"\t\"1\"\n", "--format csv if they are only quoting");
  expect_bad_records("\"b\"\t\"1\"\n\"a\"\t\"2\"\n", "--format csv if they are only quoting");
}

TEST(Records, AKeyThatBeginsLikeAPackedFileIsStillAKey) {
  EXPECT_EQ(records_in("BZh91AY&SY\t1\nkey\t2\n"), (Described{"BZh91AY&SY|1", "key|2"}));
  EXPECT_THAT([] { records_in(std::string("BZh91AY&SYc>\xD6\xE2\0\0", 16)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("bzip2")));
}

TEST(Records, ABadTsvLineIsNamed) {
  expect_bad_records("a\t1\nb\n", "sample:2: expected KEY<TAB>VALUE");
  expect_bad_records("a\t1\nb\t2\t3\n", "sample:2: there are more than two fields");
  expect_bad_records("a\tC:\\dir\n", "sample:1: in 'C:\\dir' a backslash");
  expect_bad_records("a\t1\n" + std::string(1025, 'k') + "\t1\n", "sample:2: a key of 1,025 bytes",
                     {}, ErrorCode::limit_exceeded);
}

TEST(Records, CsvKeepsKeysAndValuesExactly) {
  EXPECT_EQ(records_in("Value,Key\n 1.50 ,007\n\"a\r\nb\",#x\n,C:\\new\nv,\"\"\n"),
            (Described{"007| 1.50 ", "#x|a\r\nb", "C:\\new|", "|v"}));
  EXPECT_EQ(records_in("a,1\nb,2\n"), (Described{"a|1", "b|2"}));
  EXPECT_EQ(records_in("key;price\na;1,5\n"), (Described{"a|1,5"}));
  EXPECT_EQ(records_in("key,x,y\na,1,2\n", {.value_column = "none"}), (Described{"a|"}));
}

TEST(Records, AmbiguousCsvSaysWhatToPass) {
  expect_bad_records("apple,red\nlime,green\n", "--header or --no-header");
  expect_bad_records("name,count\napple,1\n", "--key-column with one of 'name', 'count'");
  expect_bad_records("key,x,y\na,1,2\n", "--value-column");
  expect_bad_records("key,value\na,1\nb\nc,3\n", "sample:3: the row has 1 field");
  expect_bad_records("key,value\na,1\nkey,value\n", "repeats the header");
}

TEST(Records, JsonValuesThatAreNoStringsStayAsWritten) {
  EXPECT_EQ(records_in("{\"key\":1.10,\"value\":{\"a\": [1e2]} , \"z\":1}\n"
                       "{\"value\":null,\"key\":\"\"}\n"),
            (Described{"1.10|{\"a\": [1e2]}", "|null"}));
  expect_bad_records("{\"key\":1,\"value\":2}\n{\"key\":2}\n", "sample:2: the field 'value'");
}

TEST(Records, AnMdbDumpThatWouldLoseDataIsRefused) {
  const std::string head = "VERSION=3\nformat=print\nHEADER=END\n";
  EXPECT_EQ(records_in(head + " a\\\\\\00\n \nDATA=END\n"), (Described{{"a\\\0|", 4}}));
  expect_bad_records(head + " a\n b\n", "truncated", {}, ErrorCode::corruption);
  expect_bad_records(head + " a\nDATA=END\n", "sample:5: expected a key or value");
  expect_bad_records(head + " C:\\dir\n b\nDATA=END\n", "without -p");
  expect_bad_records(head + "DATA=END\n more\n", "expected NAME=VALUE");
  expect_bad_records("VERSION=3\ndupsort=1\nHEADER=END\n", "several values");
}

TEST(Records, BackslashesAreDoubtedOnceAFileIsNoDump) {
  const std::string paths = "b\tC:\\temp\na\tD:\\\\x\n";
  EXPECT_EQ(loaded(paths).records, (Described{"b|C:\temp", "a|D:\\x"}));
  expect_doubt(paths, "the backslash on line 1, in 'C:\\temp', was read as an escape; pass --no-e");
  expect_quiet(paths, {"b|C:\\temp", "a|D:\\\\x"}, {.escapes = false});
  expect_quiet(paths, {"b|C:\temp", "a|D:\\x"}, {.escapes = true});
  expect_quiet("a\tC:\\temp\nb\\xff\t\\x01\n", {"a|C:\temp", "b\xff|\x01"});
  for (const char* never_written : {"C:\\x64", "\\xFF", "\\x09", "\\xc3\\xa9"}) {
    expect_doubt(std::string("a\t") + never_written, "an escape that dump never writes");
  }
  expect_doubt("a\t\\n\n" + ascending_lines("\t") + "b\tv\n", "line 8002 is out of order");
  expect_doubt("z\tv\n" + ascending_lines("\t") + "n\t\\n\n", "backslash on line 8002");
  expect_doubt("key\tvalue\na\t\\n\n", "line 1 is a header");
  expect_bad_records("a\tC:\\dir\n", "--no-escapes");
  trace::Input misnamed = trace::Input::of_bytes("1\t\\n\n", "dump.csv");
  trace::open_records(misnamed, {});
  EXPECT_NE(misnamed.warnings().at(0).find("--format tsv"), std::string::npos);
  expect_quiet("key,value\na,\\t\n", {"a|\t"}, {.escapes = true});
  expect_bad_records("{\"key\":1,\"value\":2}\n", "JSON", {.escapes = false});
}

TEST(Records, PaddingStaysUnlessItIsTrimmed) {
  const std::string aligned = "fig  \t 1\nlemon\t22\npear \t 3\n";
  expect_doubt(aligned, "the padding on line 1, in 'fig  ', was kept; pass --trim");
  expect_quiet(aligned, {"fig  | 1", "lemon|22", "pear | 3"}, {.trim = false});
  expect_quiet(aligned + " \t \n", {"fig|1", "lemon|22", "pear|3"}, {.trim = true});
  expect_quiet(" a\\x20 \t\n", {"a |"}, {.escapes = true, .trim = true});
  expect_quiet("{\"key\":\" a\",\"value\":\"b \"}\n", {"a|b"}, {.trim = true});
  expect_quiet("a\t1 \nb\t2\nc\t3\n", {"a|1 ", "b|2", "c|3"});
  expect_doubt(ascending_lines("\t") + "b\t 2\n", "padding on line 8001");
}

TEST(Records, AFirstLineOfNamesIsDoubtedInAnyWording) {
  for (const char* table :
       {"name\tcolour\npear\tgreen\napple\tred\n", "fruit\tunitPrices\nfig\tlow\n",
        "vare\tpris\npære\t2.50\næble\t0.75\n", "Obst\tTon\nfeige\tbraun\napfel\trot\n",
        "land\thauptstadt\nFR\tParis\nDE\tBerlin\n", "who\twhere\nbo\tb@x.org\nal\ta@x.org\n",
        "fruit\tshade\napple\tred\nfig\tbrown\nlime\tgreen\npear\tgreen\n",
        "fruit\tripe\nfig\tyes\napple\tno\npear\tno\nlime\tyes\nkiwi\tno\n"}) {
    expect_doubt(table, "looks like a header and was stored as a record; pass --header");
    EXPECT_EQ(loaded(table, {.header = false}).warnings, "");
    EXPECT_EQ(loaded(table, {.header = true}).records.size() + 1, loaded(table).records.size());
  }
  expect_doubt("key\tvalue\n" + ascending_lines("\t") + "a\tv\n", "line 1, 'key\\tvalue', looks");
  for (const char* records : {"pear\tgreen\napple\tred\nplum\tpurple\n", "b\t2\na\t1\nc\t3\n",
                              "key2\tvalue2\nkey1\tvalue1\nkey3\tvalue3\n",
                              "name\tAda\ncity\tRome\nage\told\n", "id\tprice\nitem\t2\n"}) {
    EXPECT_EQ(loaded(records).warnings, "") << records;
  }
}

TEST(Records, LmdbsPrintedBackslashesAreDoubted) {
  const std::string head = "VERSION=3\nformat=print\nmapsize=4096\nmaxreaders=126\nHEADER=END\n";
  const std::string dump = head + " a\n D:\\01\\\\\nDATA=END\n";
  expect_doubt(dump, "backslash on line 7");
  expect_quiet(dump, {"a|D:\\01\\\\"}, {.escapes = false});
  expect_quiet(dump, {"a|D:\x01\\"}, {.escapes = true});
  expect_quiet(head + " a\n b\nDATA=END\n", {"a|b"});
  expect_bad_records(head + " a\n C:\\41\nDATA=END\n", "run mdb_dump without -p");
}

TEST(Records, BerkeleyDbDumpsAreExact) {
  const auto dump = [](const std::string& settings, const std::string& lines) {
    return "VERSION=3\n" + settings + "db_pagesize=4096\nHEADER=END\n" + lines + "DATA=END\n";
  };
  expect_quiet(dump("format=bytevalue\ntype=hash\n", " 62\n \n 61\n ff0a\n"), {"b|", "a|\xff\n"});
  expect_quiet(dump("format=print\ntype=btree\nrecnum=1\n", " a\n C:\\\\da\\0a\n"), {"a|C:\\da\n"});
  expect_quiet(dump("format=print\ntype=recno\nkeys=1\n", " 1\n x\n"), {"1|x"});
  expect_bad_records(dump("type=recno\n", " 78\n 79\n"), "db_dump -k");
  expect_bad_records(dump("type=hash\nduplicates=1\n", ""), "several values");
  expect_bad_records(dump("type=hash\n", " 61\n 623\n"), "not pairs of hexadecimal digits");
  trace::Input named = trace::Input::of_bytes(dump("database=caf\\c3\\a9\n", ""));
  EXPECT_EQ(trace::open_records(named, {})->databases()[0], "café");
}

TEST(Records, LdbIsReadInEachOfItsForms) {
  expect_quiet(" ==> a : b\nk,1 ==> \nl ==> \t\\n\nKeys in range: 3\n\n",
               {"|a : b", "k,1|", "l|\t\\n"});
  expect_quiet("a : {\"x\":1,\"y\":2}\r\nb : c ==> d\r\n", {"a|{\"x\":1,\"y\":2}", "b|c ==> d"});
  expect_quiet("0x62 ==> 0xFF0A\n0x ==> 0x\n", {"b|\xff\n", "|"});
  expect_quiet("0x61 ==> 0x31 \n  \nKeys in range: 1 \n", {"a|1"});
  expect_quiet("0x61 : b ==> c : d\n", {"a|b ==> c : d"});
  expect_quiet("a ==> b ==> 0x31\nKeys in range: 1\n", {"a ==> b|1"});
  expect_quiet("a : 0x31\n", {"a|0x31"}, {.escapes = false});
  expect_quiet("a : 0xff\n", {"a|0xff"});
  expect_quiet("b ==> 1\na ==> 2\nKeys in range: 2\n", {"b|1", "a|2"});
  expect_quiet("Keys in range: 0\n", {});
  expect_doubt("0x61 : 0x62", "may be cut short");
  expect_doubt("a : b,1\nc : d,2\n", "pass --format ldb");
  expect_quiet("a : b\t1\n", {"a : b|1"});
}

TEST(Records, LdbThatNeedsAGuessIsRefused) {
  for (const char* dump :
       {"a ==> b ==> c\nKeys in range: 1\n", "a : : b\n", "a : b ==> c\n", "a : 1\nmore\nb : 2\n",
        "a : 1\n\nb : 2\n", "b : 1\na : rest\n", "a ==> 1\nb ==> rest\nKeys in range: 1\n",
        "a ==> 1\r\nb ==> 2\n", "a : 1\rb : 2\r", "a : \xff\n", "\n\nKeys in range: 2\n",
        "a : 0x31\nb : 0x32\nc : three\n"}) {
    expect_bad_records(dump, "run ldb dump with --hex");
  }
  expect_bad_records(ascending_lines(" : ") + "n : a : b\n", "sample:8001: 'n : a : b' has");
  expect_bad_records("0x61 ==> 0x\nKeys in range: 2\n", "ldb counted 2 keys, and the lines hold 1",
                     {}, ErrorCode::corruption);
}

}  // namespace
}  // namespace belga::test
