find_package(nlohmann_json REQUIRED)
laxity_test(reproducing_test SOURCES commands_test.cpp search_test.cpp
  LIBS laxity_repro fmt::fmt nlohmann_json::nlohmann_json NEEDS laxity laxity_firmware)
