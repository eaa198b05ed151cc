belga_layer(worker belga_storage belga_trace nlohmann_json::nlohmann_json)
# Programs with a main of their own must be able to leave this one out.
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
