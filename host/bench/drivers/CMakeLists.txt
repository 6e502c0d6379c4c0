find_package(Boost 1.81 REQUIRED)
laxity_library(drivers PUBLIC laxity_capture PRIVATE laxity_emulator laxity_process laxity_text
  Boost::headers Threads::Threads TEST_LIBS laxity_board_server TEST_NEEDS laxity-sigrok)
if(TARGET drivers_bench)
  add_dependencies(drivers_bench laxity-sigrok)
endif()
