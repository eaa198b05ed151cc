// Generates the load and the requests of YCSB's CoreWorkload from a workload file.
#include <numeric>

#include "trace/escape.hpp"
#include "trace/formats/formats.hpp"
#include "trace/formats/properties.hpp"
#include "trace/random.hpp"
#include "trace/text.hpp"

namespace belga::trace {
namespace {

constexpr double ycsb_theta = 0.99;
constexpr std::uint64_t ycsb_zipfian_items = 10'000'000'000;

// FNV-1a of the eight bytes, low byte first, as the absolute value of a signed number.
std::uint64_t ycsb_hash(std::uint64_t number) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (int byte = 0; byte < 8; ++byte, number >>= 8)
    hash = (hash ^ (number & 0xFF)) * 0x100000001B3;
  return hash >> 63 != 0 ? 0 - hash : hash;
}

enum YcsbAction : std::size_t { ycsb_read, ycsb_update, ycsb_insert, ycsb_scan, ycsb_read_modify };

struct YcsbWorkload {
  explicit YcsbWorkload(const Properties& p)
      : records(p.whole("recordcount", 0, 1, max_distinct_keys)),
        operations(
            p.whole("operationcount", 0, p.has("operationcount") ? 0 : 1, max_ycsb_operations)),
        shares{p.real("readproportion", 0.95, 100), p.real("updateproportion", 0.05, 100),
               p.real("insertproportion", 0, 100), p.real("scanproportion", 0, 100),
               p.real("readmodifywriteproportion", 0, 100)},
        total_share(std::accumulate(shares.begin(), shares.end(), 0.0)),
        distribution(p.choice("requestdistribution",
                              {"uniform", "zipfian", "latest", "sequential", "hotspot"})),
        hot_data(p.real("hotspotdatafraction", 0.2, 1)),
        hot_operations(p.real("hotspotopnfraction", 0.8, 1)),
        shortest_scan(p.whole("minscanlength", 1, 0, max_distinct_keys)),
        longest_scan(p.whole("maxscanlength", 1000, shortest_scan, max_distinct_keys)),
        zipfian_scans(p.choice("scanlengthdistribution", {"uniform", "zipfian"}) == "zipfian"),
        hashed(p.choice("insertorder", {"hashed", "ordered"}) == "hashed"),
        digits(p.whole("zeropadding", 1, 0, max_key_bytes - 4)),
        value_bytes(p.whole("fieldcount", 10, 0, max_value_bytes) *
                    p.whole("fieldlength", 100, 0, max_value_bytes)) {
    if (!p.text("workload", "CoreWorkload").ends_with("CoreWorkload")) {
      p.fail("workload", "site.ycsb.workloads.CoreWorkload");
    }
    if (total_share == 0) p.fail("readproportion", "some proportion above 0");
    // These would change the requests, and are not followed.
    p.choice("fieldlengthdistribution", {"constant"});
    p.whole("insertstart", 0, 0, 0);
    p.whole("insertcount", records, records, records);
  }

  std::uint64_t records;
  std::uint64_t operations;
  std::array<double, 5> shares;  // By YcsbAction.
  double total_share;
  std::string distribution;
  double hot_data;
  double hot_operations;
  std::uint64_t shortest_scan;
  std::uint64_t longest_scan;
  bool zipfian_scans;
  bool hashed;
  std::uint64_t digits;
  std::uint64_t value_bytes;
};

// YCSB reads these, but they change neither the keys nor the operations.
bool is_beside_the_requests(std::string_view property) {
  return is_one_of(property, {"readallfields", "readallfieldsbyname", "writeallfields", "table",
                              "fieldnameprefix", "dataintegrity", "measurementtype", "db"});
}

YcsbWorkload read_ycsb_workload(Input& input, const ReadOptions& options) {
  constexpr std::size_t most_named = 20;
  const Properties properties(input, options.properties);
  YcsbWorkload workload(properties);
  std::vector<std::string> ignored;
  for (const std::string& name : properties.unread()) {
    if (!is_beside_the_requests(name) && ignored.size() < most_named) {
      ignored.push_back(excerpt(name));
    }
  }
  if (!ignored.empty()) {
    input.warn(std::string("nothing reads the ") +
               (ignored.size() > 1 ? "properties " : "property ") + join_with_and(ignored) +
               "; check the spelling");
  }
  return workload;
}

class YcsbReader : public Reader {
 public:
  YcsbReader(Input& input, const ReadOptions& options)
      : workload_(read_ycsb_workload(input, options)),
        random_(options.seed),
        // YCSB leaves room for twice the inserts that it expects, and one more.
        zipfian_records_(
            workload_.records + 1 +
            static_cast<std::uint64_t>(2.0 * workload_.operations * workload_.shares[ycsb_insert] /
                                       workload_.total_share)) {}

  bool next(Request& request) override {
    request = {};
    if (records_ < workload_.records) {
      request.op = Op::load;
      name_record(records_++);
    } else if (write_pending_) {
      request.op = Op::put;
      write_pending_ = false;
    } else if (operations_ < workload_.operations) {
      ++operations_;
      start_operation(request);
    } else {
      return false;
    }
    request.text = key_;
    request.value_bytes = workload_.value_bytes;
    return true;
  }

 private:
  void start_operation(Request& request) {
    const std::size_t action = draw_action();
    name_record(action == ycsb_insert ? records_++ : draw_record());
    write_pending_ = action == ycsb_read_modify;
    if (action == ycsb_update || action == ycsb_insert) request.op = Op::put;
    if (action == ycsb_scan) {
      const std::uint64_t lengths = workload_.longest_scan - workload_.shortest_scan + 1;
      request.op = Op::scan;
      request.scan_length =
          workload_.shortest_scan +
          (workload_.zipfian_scans ? Zipf(lengths, ycsb_theta)(random_) : random_.below(lengths));
    }
  }

  std::size_t draw_action() {
    double drawn = random_.fraction() * workload_.total_share;
    std::size_t action = 0;
    for (std::size_t at = 0; at < workload_.shares.size() && drawn >= 0; ++at) {
      if (workload_.shares[at] > 0) action = at;
      drawn -= workload_.shares[at];
    }
    return action;
  }

  // Only zipfian and latest ever reach the records that the run inserts.
  std::uint64_t draw_record() {
    const std::uint64_t loaded = workload_.records;
    if (workload_.distribution == "zipfian") return draw_zipfian();
    if (workload_.distribution == "latest")
      return records_ - 1 - Zipf(records_, ycsb_theta)(random_);
    if (workload_.distribution == "sequential") return position_++ % loaded;
    if (workload_.distribution == "uniform") return random_.below(loaded);
    const auto hot = static_cast<std::uint64_t>(workload_.hot_data * loaded);
    const bool in_hot =
        hot == loaded || (hot != 0 && random_.fraction() < workload_.hot_operations);
    return in_hot ? random_.below(hot) : hot + random_.below(loaded - hot);
  }

  std::uint64_t draw_zipfian() {
    // Redrawing until the record exists would take very long while nearly none do.
    constexpr int most_draws = 1000;
    for (int draw = 0; draw < most_draws; ++draw) {
      const std::uint64_t record = ycsb_hash(zipfian_rank_(random_)) % zipfian_records_;
      if (record < records_) return record;
    }
    return random_.below(records_);
  }

  void name_record(std::uint64_t record) {
    const std::string number = std::to_string(workload_.hashed ? ycsb_hash(record) : record);
    key_ = "user";
    if (number.size() < workload_.digits) key_.append(workload_.digits - number.size(), '0');
    key_ += number;
  }

  YcsbWorkload workload_;
  Random random_;
  Zipf zipfian_rank_{ycsb_zipfian_items, ycsb_theta};
  std::uint64_t zipfian_records_;
  std::uint64_t records_ = 0;
  std::uint64_t operations_ = 0;
  std::uint64_t position_ = 0;
  bool write_pending_ = false;
  std::string key_;
};

}  // namespace

std::unique_ptr<Reader> read_ycsb(Input& input, const ReadOptions& options) {
  return std::make_unique<YcsbReader>(input, options);
}

bool looks_like_ycsb(const HeadLines& lines) {
  return std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    const std::size_t sign = line.find_first_of("=:");
    if (sign == std::string_view::npos) return false;
    const std::string name = lower_case(trim(line.substr(0, sign)));
    return is_one_of(name, {"recordcount", "operationcount", "readproportion"}) ||
           (name == "workload" && contains(line, "ycsb"));
  });
}

}  // namespace belga::trace
