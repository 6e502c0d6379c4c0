if(NOT LAXITY_TESTS)
  return()
endif()
find_package(nlohmann_json REQUIRED)
add_library(laxity_pcp_sets STATIC pcp_sets.cpp)
target_compile_options(laxity_pcp_sets PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(laxity_pcp_sets PUBLIC laxity_repro fmt::fmt)

# Prints how close hunts come to the bounds.
add_executable(hunt_reach table.cpp)
target_compile_options(hunt_reach PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(hunt_reach PRIVATE laxity_pcp_sets)
set_target_properties(hunt_reach PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(hunt_reach laxity_firmware)

laxity_test(reproducing_test SOURCES commands_test.cpp search_test.cpp
  LIBS laxity_pcp_sets nlohmann_json::nlohmann_json NEEDS laxity laxity_firmware)
