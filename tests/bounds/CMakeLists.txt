belga_tests(bounds belga_bounds belga_trace)
