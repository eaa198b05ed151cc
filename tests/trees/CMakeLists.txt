belga_tests(trees belga_trees)
