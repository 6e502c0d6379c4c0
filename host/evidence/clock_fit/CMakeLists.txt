laxity_library(clock_fit PUBLIC laxity_capture)
laxity_hot(clock_fit)
