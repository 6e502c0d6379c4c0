find_package(nlohmann_json REQUIRED)
laxity_test(runs_test SOURCES run_test.cpp stored_test.cpp users_files_test.cpp verdict_test.cpp
  LIBS fmt::fmt nlohmann_json::nlohmann_json NEEDS laxity laxity_firmware)
