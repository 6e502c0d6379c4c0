if(NOT LAXITY_TESTS)
  return()
endif()

find_package(nlohmann_json REQUIRED)
laxity_add_image(checked_kernel CHECKED SOURCES images/violations.cpp INCLUDES ${PROJECT_SOURCE_DIR}/firmware)

add_compile_definitions(CHECKED_IMAGE="${CMAKE_CURRENT_BINARY_DIR}/checked_kernel.elf")
laxity_test(checked_kernel_test SOURCES checked_kernel_test.cpp LIBS nlohmann_json::nlohmann_json
  NEEDS laxity checked_kernel)
