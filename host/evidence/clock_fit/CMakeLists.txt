laxity_library(clock_fit PUBLIC laxity_capture laxity_tolerances)
laxity_hot(clock_fit)
