laxity_library(tracker PUBLIC laxity_result)
laxity_hot(tracker)
