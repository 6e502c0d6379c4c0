laxity_library(process PUBLIC laxity_base)
