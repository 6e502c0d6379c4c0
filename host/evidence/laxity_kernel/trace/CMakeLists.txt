laxity_library(trace PUBLIC laxity_base laxity_wire PRIVATE laxity_target_proto)
laxity_hot(trace)
