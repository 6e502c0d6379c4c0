# Simulated firmware with known schedules, recorded by an imperfect analyzer.
if(NOT LAXITY_TESTS)
  return()
endif()
add_library(simulated_recordings STATIC analyzer.cpp kernel.cpp task_set.cpp trial.cpp)
target_compile_options(simulated_recordings PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(simulated_recordings PUBLIC laxity_engine fmt::fmt)

laxity_test(recordings_test SOURCES property_test.cpp LIBS simulated_recordings)

add_executable(recording_trials table.cpp)
target_compile_options(recording_trials PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(recording_trials PRIVATE simulated_recordings)
set_target_properties(recording_trials PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
