find_package(nlohmann_json REQUIRED)
laxity_library(engine PUBLIC laxity_replay laxity_report laxity_target laxity_task_pins
  PRIVATE laxity_verdict nlohmann_json::nlohmann_json)
