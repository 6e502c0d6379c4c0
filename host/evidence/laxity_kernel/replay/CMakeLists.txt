laxity_library(replay PUBLIC laxity_cross_check laxity_scenario)
laxity_hot(replay)
