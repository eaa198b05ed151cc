// bench-hard JOB: a worker that runs one of the hard cases on `adaptive` and on `btree`.
#include <iostream>
#include <nlohmann/json.hpp>

#include "worker/hard_run.hpp"
#include "worker/mixed_phases.hpp"

namespace belga::bench {
namespace {

std::uint64_t transfers_of(const nlohmann::json& job, const HardCase& hard_case, Index index,
                           std::uint64_t seed) {
  const std::size_t memory_bytes = job.at("memory_bytes");
  const std::filesystem::path path = job.at("directory").get<std::string>() + "/store";
  std::filesystem::remove(path);
  return run_hard_case(
      hard_case, {job.at("records"), memory_bytes / 4096, job.at("requests"), seed},
      {.memory_bytes = index == Index::btree ? memory_bytes * 9 / 10 : memory_bytes,
       .index = index,
       .direct_io = false},
      [&](const Options& options) { return Db(path, options); });
}

// Of several seeds, the one that comes closest to breaking the promise counts.
nlohmann::json run(const nlohmann::json& job) {
  const auto name = job.at("case").get<std::string>();
  const auto* named = std::ranges::find(hard::cases, name, &HardCase::name);
  const HardCase hard_case = named != hard::cases.end() ? *named : mixed_phases();
  if (hard_case.name != name) throw std::runtime_error("there is no such case");
  nlohmann::json worst = {{"share", -1}};
  for (std::uint64_t seed = 1; seed <= job.value("seeds", 1U); ++seed) {
    const std::uint64_t adaptive = transfers_of(job, hard_case, Index::adaptive, seed);
    const std::uint64_t plain = transfers_of(job, hard_case, Index::btree, seed);
    const double share =
        adaptive / promised_transfers(plain, job.at("memory_bytes").get<std::size_t>() / 4096);
    if (share > worst.at("share").get<double>())
      worst = {{"adaptive", adaptive}, {"btree", plain}, {"share", share}};
  }
  return worst;
}

}  // namespace
}  // namespace belga::bench

int main(int argc, char** argv) try {
  if (argc != 2) throw std::runtime_error("this program is run by tools/bench/run");
  std::cout << std::endl;
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << belga::bench::run(nlohmann::json::parse(argv[1])) << std::endl;
  }
} catch (const std::exception& error) {
  std::cerr << argv[0] << ": " << error.what() << '\n';
  return 2;
}
