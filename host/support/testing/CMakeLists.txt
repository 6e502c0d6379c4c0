laxity_library(testing PUBLIC laxity_base PRIVATE laxity_process)
