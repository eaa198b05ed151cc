belga_tests(trace belga_trace)
