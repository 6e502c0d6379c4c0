laxity_test(scheduling_test
  SOURCES board_run.cpp periodic_test.cpp locks_test.cpp servers_test.cpp suite_test.cpp
  LIBS laxity_report NEEDS laxity laxity_firmware)
