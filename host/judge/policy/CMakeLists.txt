laxity_library(policy PUBLIC laxity_tracker)
laxity_hot(policy)
