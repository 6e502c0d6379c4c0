find_package(nlohmann_json REQUIRED)
laxity_library(engine PUBLIC laxity_bench laxity_calibration laxity_pulses laxity_report
  PRIVATE laxity_judge nlohmann_json::nlohmann_json)
