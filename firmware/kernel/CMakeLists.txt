if(LAXITY_TESTS)
  laxity_library(kernel PUBLIC laxity_wire)
  target_sources(laxity_kernel PRIVATE services/elastic.cpp)
endif()
