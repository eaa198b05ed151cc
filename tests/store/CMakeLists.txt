belga_tests(store belga_store)
