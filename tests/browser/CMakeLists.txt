if(LAXITY_TESTS)
  add_test(NAME browser_test COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/report_test.py)
  set_tests_properties(browser_test PROPERTIES TIMEOUT 900 LABELS browser ENVIRONMENT
    "LAXITY=$<TARGET_FILE:laxity>;XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/cache")
endif()
