// So are traces and replay, and an Error crosses from either library.
#include <belga/replay.hpp>
#include <iostream>

int main() try {
  const auto trace = belga::trace::Trace::of({.keys = 1000, .requests = 2000});
  for (const belga::Figures& row : belga::replay(trace, {.indexes = {"btree"}})) {
    std::cout << "found " << std::get<std::uint64_t>(belga::find_figure(row, "found")->value);
  }
  belga::trace::Trace::read("no such file");
  return 1;
} catch (const belga::Error& error) {
  std::cout << (error.code() == belga::ErrorCode::not_found ? " and no file\n" : error.what());
} catch (const std::exception&) {
  return 1;
}
