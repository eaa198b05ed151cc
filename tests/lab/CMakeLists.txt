belga_tests(lab belga_lab belga_trace)
