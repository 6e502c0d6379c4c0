find_package(nlohmann_json REQUIRED)
laxity_library(analysis PUBLIC laxity_plan TEST_LIBS nlohmann_json::nlohmann_json)
