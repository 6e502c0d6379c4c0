laxity_library(plan PUBLIC laxity_base)
