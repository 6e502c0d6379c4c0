# Settings and target recipes for everything that runs on the host.

include(${CMAKE_CURRENT_LIST_DIR}/Layers.cmake)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# Each target is one translation unit: most of a file's cost is in its headers, for clang-tidy too.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile each target as one translation unit")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()
if(LAXITY_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${LAXITY_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${LAXITY_SANITIZE})
endif()
if(LAXITY_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
if(LAXITY_TESTS)
  find_package(GTest REQUIRED)
  enable_testing()
endif()
if(LAXITY_BENCHMARKS)
  find_package(benchmark REQUIRED)
endif()

foreach(group unit_tests all_benchmarks all_fuzzers generated_sources)
  add_custom_target(${group})
endforeach()

# Designated initialisers leave members at their defaults on purpose. In a unity build GCC takes
# sources for headers, and would object to their private types.
set(LAXITY_WARNINGS -Wall -Wextra -Wconversion -Werror -Wno-missing-field-initializers
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

function(laxity_add_subdirectories)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# For files that are slow to optimise, and whose speed does not matter. Not -O0: the linker may pick their
# copies of std::string for the whole program.
function(laxity_compile_apart)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS -O1)
endfunction()

# For a library that every event of a run passes through. Vector loads of fields that were just stored
# one by one stall, and these libraries pass small structs all the time. Without errno, rounding is inlined.
function(laxity_hot name)
  if(NOT LAXITY_SANITIZE)
    target_compile_options(laxity_${name} PRIVATE -O3 -fno-tree-slp-vectorize -fno-math-errno)
  endif()
endfunction()

# laxity_test(NAME SOURCES file... [LIBS lib...] [LABELS label...] [NEEDS target...])
# One GoogleTest program, build/tests/NAME. It runs in the source root.
function(laxity_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBS;LABELS;NEEDS" ${ARGN})
  if(NOT LAXITY_TESTS OR NOT ARG_SOURCES)
    return()
  endif()
  add_executable(${name} ${ARG_SOURCES})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${ARG_LIBS} laxity_testing GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  if(ARG_NEEDS)
    add_dependencies(${name} ${ARG_NEEDS})
  endif()
  if(unit IN_LIST ARG_LABELS)
    add_dependencies(unit_tests ${name})
  endif()
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS "${ARG_LABELS}" ENVIRONMENT
    "XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache")
endfunction()

# laxity_library(NAME [PUBLIC lib...] [PRIVATE lib...] [TEST_LIBS lib...] [TEST_NEEDS target...])
# The sources of the current folder become laxity_NAME; its *_test.cpp files the program NAME_test;
# its *_bench.cpp files NAME_bench; and each *_fuzz.cpp a fuzzer of its own name.
function(laxity_library name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE;TEST_LIBS;TEST_NEEDS" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  foreach(kind test bench fuzz)
    set(${kind}_sources ${sources})
    list(FILTER ${kind}_sources INCLUDE REGEX "_${kind}\\.cpp$")
  endforeach()
  list(FILTER sources EXCLUDE REGEX "_(test|bench|fuzz)\\.cpp$")

  set(library laxity_${name})
  if(sources)
    add_library(${library} STATIC ${sources})
    target_compile_options(${library} PRIVATE ${LAXITY_WARNINGS})
    target_link_libraries(${library} PUBLIC ${ARG_PUBLIC} PRIVATE fmt::fmt ${ARG_PRIVATE})
    laxity_publish_headers(${library} PUBLIC)
  else()
    add_library(${library} INTERFACE)
    target_link_libraries(${library} INTERFACE ${ARG_PUBLIC})
    laxity_publish_headers(${library} INTERFACE)
  endif()

  laxity_test(${name}_test SOURCES ${test_sources} LIBS ${library} fmt::fmt ${ARG_TEST_LIBS}
    LABELS unit NEEDS ${ARG_TEST_NEEDS})
  if(LAXITY_BENCHMARKS AND bench_sources)
    add_executable(${name}_bench ${bench_sources})
    target_link_libraries(${name}_bench PRIVATE ${library} fmt::fmt ${ARG_TEST_LIBS} laxity_testing
      benchmark::benchmark_main)
    set_target_properties(${name}_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)
    add_dependencies(all_benchmarks ${name}_bench)
  endif()
  if(LAXITY_FUZZERS)
    foreach(source ${fuzz_sources})
      get_filename_component(fuzzer ${source} NAME_WE)
      add_executable(${fuzzer} ${source})
      target_link_libraries(${fuzzer} PRIVATE ${library} fmt::fmt)
      target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
      set_target_properties(${fuzzer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzzers)
      add_dependencies(all_fuzzers ${fuzzer})
    endforeach()
  endif()
endfunction()
