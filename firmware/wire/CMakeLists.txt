laxity_library(wire TEST_LIBS laxity_target_proto)
target_include_directories(laxity_wire PUBLIC ..)
