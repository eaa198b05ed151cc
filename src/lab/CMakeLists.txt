belga_layer(lab belga_trees)
belga_use_optional(belga_lab STXXL STXXL::stxxl stxxl_device.cpp)
