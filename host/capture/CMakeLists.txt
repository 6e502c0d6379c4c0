laxity_library(capture PUBLIC laxity_base)
