belga_tests(lab belga_lab belga_trace)
belga_use_optional(lab_tests STXXL stxxl_test.cpp)
