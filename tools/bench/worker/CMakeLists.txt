belga_layer(worker belga_storage belga_trace nlohmann_json::nlohmann_json)
