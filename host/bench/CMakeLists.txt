find_package(Boost 1.81 REQUIRED)
laxity_library(bench PUBLIC laxity_capture PRIVATE laxity_emulator laxity_text Boost::headers Threads::Threads
  TEST_LIBS laxity_served TEST_NEEDS laxity-sigrok)
if(TARGET bench_bench)
  add_dependencies(bench_bench laxity-sigrok)
endif()
