laxity_library(events PUBLIC laxity_tolerances)
