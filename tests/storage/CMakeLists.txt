belga_tests(storage belga_storage)
