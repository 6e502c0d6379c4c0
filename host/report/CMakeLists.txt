find_package(nlohmann_json REQUIRED)
laxity_library(report PUBLIC laxity_analysis laxity_timeline PRIVATE nlohmann_json::nlohmann_json)
