// The laboratory is part of belga::belga too.
#include <belga/lab.hpp>
#include <belga/log.hpp>
#include <iostream>

int main() try {
  belga::set_log_level(belga::LogLevel::off);
  belga::lab::Tree tree("belga", {.keys = 1000, .device = belga::lab::Device::buffered});
  int found = 0;
  for (belga::lab::Key key = 1; key <= 2000; ++key) found += tree.search(key) ? 1 : 0;
  std::cout << "found " << found << '\n';
} catch (const belga::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
