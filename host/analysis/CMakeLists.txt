laxity_library(analysis PUBLIC laxity_plan)
