belga_tests(store belga_harness)
