find_package(nlohmann_json REQUIRED)
laxity_library(trend PUBLIC laxity_report PRIVATE laxity_text nlohmann_json::nlohmann_json TEST_LIBS laxity_engine)
