laxity_library(timeline PUBLIC laxity_plan)
