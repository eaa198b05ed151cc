// What the host process may do around a tree.
#include <gtest/gtest.h>

#include "belga/lab.hpp"
#include "support/child.hpp"
#include "support/errors.hpp"

namespace belga::lab {
namespace {

Options on_a_file() { return {.keys = 5000, .B = 8, .frames = 16}; }

bool finds_its_keys(Tree& tree) {
  bool all = true;
  for (Key key = 1; key <= tree.options().keys; key += 97) all = tree.search(key) && all;
  tree.flush();
  return all;
}

TEST(Host, TreesAreBuiltAndSearchedFromAStaticDestructor) {
  struct AtExit {
    std::optional<Tree> tree;
    ~AtExit() {  // NOLINT(bugprone-exception-escape): an abort fails the test.
      Tree late("classic", on_a_file());
      if (!tree || !finds_its_keys(*tree) || !finds_its_keys(late)) ::_exit(1);
    }
  };
  test::in_child([] {
    static AtExit at_exit;
    finds_its_keys(at_exit.tree.emplace("belga", on_a_file()));
    std::exit(0);
  });
}

TEST(Host, AForkedChildCannotChangeItsParentsTree) {
  Tree tree("belga", on_a_file());
  test::in_child([&] {
    EXPECT_THAT([&] { finds_its_keys(tree); },
                test::fails_with(ErrorCode::invalid_argument, "fork"));
  });
  EXPECT_TRUE(finds_its_keys(tree));
  tree.check();
}

}  // namespace
}  // namespace belga::lab
