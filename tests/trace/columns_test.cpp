// Which columns make the key and the operation, and what is said of those that are left.
#include <set>

#include "support/seed.hpp"
#include "trace/expect.hpp"
#include "trace/random.hpp"

namespace belga::test {
namespace {

TEST(TraceKey, APlaceIsJoinedToItsContainer) {
  for (const std::string header : {"volume,offset", "DiskNumber,ByteOffset", "device_id,LBA",
                                   "File Name,page_no", "nsid,slba", "tenant,block_id"}) {
    expect_requests(header + "\n2,10\n10,2\n",
                    {"get|" + padded(2) + ":" + padded(10), "get|" + padded(10) + ":" + padded(2)});
  }
  expect_requests("sector,host,disk\n5,a,b\n", {"get|a:b:" + padded(5)});
}

TEST(TraceKey, JoinedCellsNeverCollide) {
  const std::vector<std::string> cells{
      "7", "07", padded(7), "\\" + padded(7), ":", "a", "a:", ":a", "a\\", "\\:"};
  std::string text = "a,b\n";
  for (const std::string& first : cells) {
    for (const std::string& second : cells) ((text += first) += ",") += second + "\n";
  }
  const Described requests = requests_in(text, {.header = true, .key_column = "a,b"});
  EXPECT_EQ(std::set(requests.begin(), requests.end()).size(), cells.size() * cells.size());
}

TEST(TraceKey, JoinedNumbersSortAsNumbers) {
  trace::Random random(seed());
  const auto number = [&] { return random.below(~std::uint64_t{0} >> random.below(64)); };
  std::set<std::pair<std::uint64_t, std::uint64_t>> pairs;
  while (pairs.size() < 300) pairs.emplace(number(), number());
  std::string text;
  for (const auto& [a, b] : pairs) text += std::to_string(b) + "," + std::to_string(a) + "\n";
  EXPECT_TRUE(std::ranges::is_sorted(requests_in(text, {.key_column = "2,1"})));
}

TEST(TraceKey, WhatMayBePartOfItIsNamed) {
  expect_warning("tenant,key\na,1\nb,1\n", "pass --key-column tenant,key");
  expect_warning("spindle,lba\n1,5\n2,5\n1,6\n2,6\n", "column 'spindle' may be part of it");
  expect_warning("address,uri\n192.0.2.1,/a\n", "column 'uri' may be the key instead");
  expect_warning("address,thing\n192.0.2.1,a\n", "column 'thing' may be the key instead");
  expect_warning("disk,offset\n1,5\n2,5\n", "--key-column disk,offset", {.key_column = "offset"});
  expect_requests("tenant,key\na,1\nb,1\n", {"get|1", "get|1"}, {.key_column = "key"});
  expect_requests("time,pid,lba,latency\n1,1,5,1\n1,2,5,2\n1,1,6,1\n1,2,6,2\n",
                  {"get|5", "get|5", "get|6", "get|6"});
}

TEST(TraceOperation, IsFoundByItsNameOrItsCells) {
  const auto expect_get_and_put = [](const std::string& name, const char* get, const char* put) {
    expect_requests("key," + name + "\na," + get + "\nb," + put + "\n", {"get|a", "put|b"});
  };
  expect_get_and_put("is_write", "0", "1");
  expect_get_and_put("isRead", "True", "False");
  expect_get_and_put("rw", "R", "WS");
  expect_get_and_put("HTTP Method", "HEAD", "post");
  expect_get_and_put("event", "read", "write");
  expect_get_and_put("anything", "r", "w");
  expect_requests("10 R 5\n11 W 6\n", {"get|5", "put|6"}, {.key_column = "3"});
  expect_requests("0x10 R\n0x20 W\n", {"get|0x10", "put|0x20"});
  expect_requests("time,method\n1,main\n", {"get|main"});
}

TEST(TraceOperation, NamesOfItsOwnNeedAMap) {
  const std::string own = "key,action\na,fetch\nb,Store\nc,ping\n";
  expect_bad_trace(own, "'fetch' in column 'action', which also has 'Store' and 'ping'");
  expect_requests(own, {"get|a", "put|b"}, {.op_map = "fetch=get, store=PUT,ping=skip"});
  expect_requests(own, {"del|a"}, {.op_map = "fetch=del,*=skip"});
  expect_note(own, "1 line skipped for the operation 'ping' (line 4)",
              {.op_map = "ping=skip,*=get"});
  expect_requests("5,1\n6,0\n", {"get|5", "put|6"}, {.op_map = "1=get,0=put"});
  expect_requests("fetch a\nping\tb\nset c\n", {"get|a", "put|c"},
                  {.op_map = "fetch=get,ping=skip"});
  expect_bad_trace(own, "'fetch' is not NAME=OP", {.op_map = "fetch"});
  expect_bad_trace(own, "'A' has two meanings", {.op_map = "a=get,A=put"});
  expect_bad_trace("key,n\na,7\n", "which column is the op", {.op_map = "0=get"});
}

TEST(TraceOperation, WhatMayBeOneIsNamed) {
  expect_warning("key,type\na,image\n", "column 'type' may hold operations");
  expect_warning("key,dirty\na,0\nb,1\n", "--op-column dirty and give 0 and 1 their meaning");
  expect_warning("5,0\n6,0\n", "column 2 may hold operations", {.key_column = "1"});
  expect_warning("key,what\na,fetch\n", "column 'what' may hold operations");
  expect_warning("key,is_write,is_delete\na,0,1\n", "'is_delete' may hold them");
  expect_warning("key,op,is_write\na,get,1\n", "'is_write' may hold them instead");
  expect_requests("key,type\na,image\n", {"get|a"}, {.op_column = "none"});
  expect_requests("key,hit,level\na,0,trace\nb,1,trace\n", {"get|a", "get|b"});
}

TEST(TraceOperation, MayChangeAfterTheHead) {
  const std::string reads = past_the_head("5,R\n");
  EXPECT_EQ(requests_in(reads + "6,W\n").back(), "put|6");
  expect_bad_trace(reads + "6,X\n", "unknown operation 'X' in column 2");
  expect_warning("key,dirty\n" + past_the_head("5,0\n"), "'dirty' may hold operations");
  expect_bad_trace("key,is_write\n" + past_the_head("5,0\n") + "6,2\n", "unknown operation '2'");
}

}  // namespace
}  // namespace belga::test
