if(NOT LAXITY_TESTS)
  return()
endif()
add_library(laxity_bench_faults STATIC trials.cpp)
target_compile_options(laxity_bench_faults PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(laxity_bench_faults PUBLIC laxity_engine fmt::fmt)

# Prints the table of faults and results.
add_executable(bench_faults table.cpp)
target_compile_options(bench_faults PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(bench_faults PRIVATE laxity_bench_faults)
set_target_properties(bench_faults PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(bench_faults laxity_firmware)

laxity_test(failing_bench_test SOURCES faults_test.cpp time_test.cpp LIBS laxity_bench_faults NEEDS laxity_firmware)
