laxity_library(timeline PUBLIC laxity_plan laxity_capture laxity_trace)
laxity_hot(timeline)
