cmake_minimum_required(VERSION 3.25)
project(laxity VERSION 0.1.0 LANGUAGES C CXX DESCRIPTION "Hardware-in-the-loop timing test harness")

option(LAXITY_TESTS "Build the tests" ON)
option(LAXITY_BENCHMARKS "Build the benchmarks" OFF)
option(LAXITY_FUZZERS "Build the libFuzzer targets (needs clang)" OFF)
set(LAXITY_SANITIZE "" CACHE STRING "Sanitizers for the host code, such as address,undefined")

include(GNUInstallDirs)
include(cmake/HostTargets.cmake)

foreach(folder proto firmware host tests packaging)
  add_subdirectory(${folder})
endforeach()

# The build tree has an install's layout, so the programs find their data the same way in both.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/laxity)
foreach(folder fixtures schema testplans)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/share/laxity/${folder} SYMBOLIC)
endforeach()
