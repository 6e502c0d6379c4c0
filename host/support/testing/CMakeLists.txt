laxity_library(testing PUBLIC laxity_base)
