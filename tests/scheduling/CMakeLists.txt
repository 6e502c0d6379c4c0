find_package(nlohmann_json REQUIRED)
laxity_test(scheduling_test
  SOURCES board_run.cpp periodic_test.cpp locks_test.cpp servers_test.cpp suite_test.cpp
  LIBS laxity_report nlohmann_json::nlohmann_json NEEDS laxity laxity_firmware)
