#include "trace/expect.hpp"

namespace belga::test {
namespace {

// Pairs of a width in bytes and a value.
std::string packed(std::initializer_list<std::pair<int, std::int64_t>> fields) {
  std::string bytes;
  for (const auto& [width, value] : fields) {
    for (int at = 0; at < width; ++at) bytes += static_cast<char>(value >> 8 * at);
  }
  return bytes;
}

// Six requests for two keys in turn. `middle` gives what stands between key and next access.
template <typename Middle>
std::string linked_records(Middle middle, std::size_t padding = 0) {
  std::string bytes;
  for (int place = 1; place <= 6; ++place) {
    bytes += packed({{4, 9}, {8, 40 + place % 2}}) + middle(place) +
             packed({{8, place <= 4 ? place + 2 : -1}}) + std::string(padding, '\7');
  }
  return bytes;
}

constexpr std::array<int, 7> op_at_place{0, 1, 3, 9, 0, 13, 12};

Described six_requests(bool has_ops) {
  if (has_ops) return {"get|41", "put|40", "del|41", "get|40", "put|41", "get|40"};
  return {"get|41", "get|40", "get|41", "get|40", "get|41", "get|40"};
}

std::string lcs_file(int version) {
  const std::string magic = packed({{8, 0x123456789abcdef0}});
  std::string header = magic + packed({{8, version}, {8, 1}, {8, 6}});
  header.resize(8184);
  const auto middle = [&](int place) {
    const std::string op = packed({{1, op_at_place[place]}, {3, 5}});
    if (version < 3) return packed({{4, 512}}) + (version == 2 ? op : "");
    return packed({{8, 512}}) + op + packed({{4, 60}});
  };
  constexpr std::array<std::size_t, 10> features{0, 0, 0, 0, 1, 2, 4, 8, 16};
  return header + magic + linked_records(middle, 4 * features[version]);
}

TEST(BinaryTrace, ReadsEachWidthAndOrder) {
  const std::string bytes("\1\0\0\0\0\0\0\2", 8);
  EXPECT_EQ(requests_in(bytes, {.format = "u32le"}), (Described{"get|1", "get|33554432"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u32be"}), (Described{"get|16777216", "get|2"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u64le"}), (Described{"get|144115188075855873"}));
  EXPECT_EQ(requests_in(bytes, {.format = "u64be"}), (Described{"get|72057594037927938"}));
  expect_bad_trace(bytes, "pass --format u32be");
  expect_bad_trace(bytes + "x", "truncated", {.format = "u32be"}, ErrorCode::corruption);
}

TEST(BinaryTrace, OracleGeneralIsKnownByItsLinks) {
  const std::string bytes = linked_records([](int) { return packed({{4, 512}}); });
  expect_requests(bytes, six_requests(false));
  EXPECT_EQ(requests_in(bytes, {.sizes = true})[0], "get|41|size 512");
  expect_bad_trace(bytes.substr(0, 140), "truncated", {}, ErrorCode::corruption);
}

TEST(BinaryTrace, RecordsWithOperationsAreToldFromThoseWithout) {
  const auto with_namespaces = [](int step) {
    return linked_records([=](int place) {
      return packed({{4, 512}, {1, op_at_place[place]}, {2, place * step}});
    });
  };
  const std::string bytes = with_namespaces(0);
  expect_requests(bytes, six_requests(true));
  EXPECT_EQ(requests_in(trickle(bytes.substr(0, 54), 5, "a.oracleGeneral.bin")),
            (Described{"get|41", "put|40"}));
  EXPECT_EQ(requests_in(bytes, {.op_map = "1=skip,3=skip,9=get"})[0], "get|41");
  expect_warning(with_namespaces(1), "namespace or tenant is no part of the key");
  expect_warning(bytes + bytes + bytes + bytes, "another layout", {.format = "oracle-general"});
}

TEST(BinaryTrace, LcsIsReadInEveryVersion) {
  for (int version = 1; version <= 8; ++version) {
    expect_requests(lcs_file(version), six_requests(version > 1));
    EXPECT_EQ(requests_in(lcs_file(version), {.sizes = true})[0], "get|41|size 512");
  }
  expect_bad_trace(lcs_file(9), "lcs version 9");
  expect_bad_trace(lcs_file(1).substr(0, 5000), "truncated", {}, ErrorCode::corruption);
  expect_warning(lcs_file(1).substr(0, 8192 + 24), "promises 6 requests, and the file has 1");
}

TEST(BinaryTrace, VscsiIsReadInBothVersions) {
  std::array<std::string, 2> files;
  for (const int command : {0x28, 0x8a, 0x35}) {
    files[0] += packed({{4, 1}, {4, 512}, {4, 1}, {2, command}, {2, 0x100}, {8, command}, {8, 9}});
    files[1] +=
        packed({{2, command}, {2, 0x200}, {4, 1}, {4, 512}, {4, 1}, {8, command}, {8, 9}, {8, 30}});
  }
  for (const std::string& bytes : files) {
    expect_requests(bytes, {"get|40|size 512", "put|138|size 512"}, {.sizes = true});
    expect_note(bytes, "1 record skipped for the operation '35'");
  }
  expect_bad_trace(std::string(64, '\1'), "pass --format u32be");
}

}  // namespace
}  // namespace belga::test
