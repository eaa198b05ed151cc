belga_tests(lab belga_lab belga_trace)
belga_use_optional(lab_tests STXXL STXXL::stxxl stxxl_test.cpp)
