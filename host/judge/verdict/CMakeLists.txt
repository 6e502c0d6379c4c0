laxity_library(verdict PUBLIC laxity_result PRIVATE laxity_tolerances)
laxity_hot(verdict)
