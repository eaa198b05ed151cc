belga_tests(model belga_model)
