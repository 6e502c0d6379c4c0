find_package(nlohmann_json REQUIRED)
laxity_library(engine PUBLIC laxity_replay laxity_report laxity_target
  PRIVATE laxity_task_pins laxity_verdict nlohmann_json::nlohmann_json)
