#include <gtest/gtest.h>

#include <regex>

#include "support/files.hpp"

namespace belga::test {
namespace {

// The build keeps the layers apart, and this the folders of the store.
TEST(StoreLayout, NoFolderIncludesFromOneAboveIt) {
  const std::vector<std::string> folders = {"file",   "tree", "btree",  "belga",  "adaptive",
                                            "buffer", "read", "upkeep", "commit", "admin"};
  const std::regex include(R"(#include "store/(\w+))");
  for (auto folder = folders.begin(); folder != folders.end(); ++folder) {
    for (const auto& entry :
         std::filesystem::directory_iterator(BELGA_SOURCE_DIR "/src/store/" + *folder)) {
      const std::string text = read_file(entry.path());
      for (std::sregex_iterator at(text.begin(), text.end(), include), end; at != end; ++at) {
        EXPECT_LE(std::find(folders.begin(), folders.end(), (*at)[1]), folder) << entry.path();
      }
    }
  }
}

}  // namespace
}  // namespace belga::test
