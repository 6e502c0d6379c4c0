# It makes a plain build of its own, which would tell a sanitizer nothing.
if(NOT LAXITY_SANITIZE)
  laxity_test(install_test SOURCES install_test.cpp LABELS install)
endif()
