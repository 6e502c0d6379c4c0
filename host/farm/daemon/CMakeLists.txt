find_package(Boost 1.81 REQUIRED)
find_package(OpenSSL REQUIRED)
laxity_library(daemon PUBLIC laxity_nats laxity_store Threads::Threads
  PRIVATE laxity_process laxity_report laxity_text Boost::headers OpenSSL::SSL TEST_LIBS laxity_client)
laxity_compile_apart(server.cpp)
