// What the caller is given to free: a struct of belga.h, with what it points at behind it.
#pragma once

#include <map>

#include "c/arguments.hpp"

namespace belga::c {

belga_bytes* new_bytes(std::string bytes);
belga_list* new_list(std::vector<std::optional<std::string>> items);
belga_list* new_list(const std::vector<std::string>& items);
belga_figures* new_figures(std::map<std::string, double> figures);

}  // namespace belga::c
