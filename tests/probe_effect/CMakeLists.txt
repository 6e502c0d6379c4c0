if(NOT LAXITY_TESTS AND NOT LAXITY_BENCHMARKS)
  return()
endif()

add_executable(probe_effect probe_effect.cpp)
target_compile_options(probe_effect PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(probe_effect PRIVATE laxity_target laxity_emulator laxity_plan fmt::fmt)
set_target_properties(probe_effect PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
add_dependencies(probe_effect laxity_firmware)
