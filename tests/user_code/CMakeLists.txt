if(NOT LAXITY_TESTS)
  return()
endif()

find_package(nlohmann_json REQUIRED)
laxity_add_image(pendulum SOURCES ${PROJECT_SOURCE_DIR}/examples/pendulum/pendulum.c)
laxity_add_image(user_functions BOARD nucleo-f401re SOURCES images/functions.cpp)

add_compile_definitions(TEST_IMAGES="${CMAKE_CURRENT_BINARY_DIR}")
laxity_test(user_code_test SOURCES user_code_test.cpp LIBS fmt::fmt nlohmann_json::nlohmann_json
  NEEDS laxity pendulum user_functions)
