belga_tests(bounds belga_bounds belga_lab belga_trace)
