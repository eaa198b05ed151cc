#include <map>
#include <set>

#include "trace/expect.hpp"

namespace belga::test {
namespace {

constexpr int ycsb_records = 1000;
constexpr int ycsb_operations = 20'000;

// The requests after the load, with keys in the order of their records unless overridden.
Described ycsb_run(const std::vector<std::string>& properties) {
  const Described all = requests_in("recordcount=1000\noperationcount=20000\ninsertorder=ordered\n",
                                    {.properties = properties});
  return {all.begin() + ycsb_records, all.end()};
}

double share_starting(const Described& requests, const std::string& start) {
  const auto matches = [&](const std::string& request) { return request.starts_with(start); };
  return static_cast<double>(std::count_if(requests.begin(), requests.end(), matches)) /
         ycsb_operations;
}

int record_of(const std::string& request) {
  return std::stoi(request.substr(request.find("user") + 4));
}

TEST(Ycsb, NamesAndSizesRecordsAsYcsbDoes) {
  EXPECT_EQ(requests_in("recordcount=2\noperationcount=0\n", {.sizes = true}),
            (Described{"load|user6284781860667377211|size 1000",
                       "load|user8517097267634966620|size 1000"}));
  EXPECT_EQ(
      requests_in("recordcount : 1\noperationcount 0\nzeropadding=\\\n 3\ninsertorder=ordered"),
      (Described{"load|user000"}));
}

TEST(Ycsb, FollowsTheMix) {
  EXPECT_NEAR(share_starting(ycsb_run({}), "get"), 0.95, 0.01);
  EXPECT_NEAR(share_starting(ycsb_run({"readproportion=0.5", "updateproportion=0.5"}), "put"), 0.5,
              0.02);
}

TEST(Ycsb, AReadModifyWriteIsAGetAndAPutOfOneKey) {
  const Described run =
      ycsb_run({"readproportion=0.5", "updateproportion=0", "readmodifywriteproportion=0.5"});
  EXPECT_EQ(share_starting(run, "get"), 1);
  EXPECT_NEAR(share_starting(run, "put"), 0.5, 0.02);
  for (std::size_t at = 1; at < run.size(); ++at) {
    if (run[at].starts_with("put")) {
      ASSERT_EQ(run[at - 1], "get" + run[at].substr(3));
    }
  }
}

TEST(Ycsb, ScansHaveEveryLengthAndStartAtRecordsThatExist) {
  int records = ycsb_records;
  std::set<int> lengths;
  for (const std::string& request :
       ycsb_run({"readproportion=0", "updateproportion=0", "scanproportion=0.95",
                 "insertproportion=0.05", "maxscanlength=100", "requestdistribution=zipfian"})) {
    if (request.starts_with("put")) {
      ASSERT_EQ(record_of(request), records++);
    } else {
      ASSERT_LT(record_of(request), records);
      lengths.insert(std::stoi(request.substr(request.rfind('|') + 1)));
    }
  }
  EXPECT_EQ(lengths.size(), 100U);
  EXPECT_EQ(*lengths.rbegin(), 100);
}

TEST(Ycsb, ZipfianDrawsFromTenBillionItems) {
  std::map<int, int> counts;
  for (const std::string& request : ycsb_run({"requestdistribution=zipfian"})) {
    ++counts[record_of(request)];
  }
  const int hottest = counts[6284781860667377211 % (ycsb_records + 1)];
  EXPECT_NEAR(static_cast<double>(hottest) / ycsb_operations, 1 / 26.469, 0.006);
}

TEST(Ycsb, LatestFavoursTheNewestRecord) {
  int newest = ycsb_records - 1;
  int hits = 0;
  for (const std::string& request :
       ycsb_run({"updateproportion=0", "insertproportion=0.05", "requestdistribution=latest"})) {
    if (request.starts_with("put")) {
      newest = record_of(request);
    } else if (record_of(request) == newest) {
      ++hits;
    }
  }
  // One over the sum of r^-0.99 for about 1,500 records.
  EXPECT_NEAR(hits / (0.95 * ycsb_operations), 1 / 8.15, 0.01);
}

TEST(Ycsb, APropertyThatNothingReadsIsNamed) {
  const std::string workload = "recordcount=1\noperationcount=1\nreadallfields=true\n";
  EXPECT_EQ(told_of(workload).warnings, "");
  expect_warning(workload + "readproportoin=1\n", "'operationcont' and 'readproportoin'",
                 {.properties = {"operationcont=5"}});
}

TEST(Ycsb, ABadPropertyIsNamed) {
  expect_bad_trace("operationcount=1\n", "pass -p recordcount=N");
  expect_bad_trace("recordcount=1\noperationcount=lots\n", "sample:2: operationcount is 'lots'");
  expect_bad_trace("recordcount=1\noperationcount=1\nrequestdistribution=pareto\n",
                   "zipfian, latest");
  expect_bad_trace("recordcount=1\noperationcount=1\n", "NAME=VALUE", {.properties = {"oops"}});
}

}  // namespace
}  // namespace belga::test
