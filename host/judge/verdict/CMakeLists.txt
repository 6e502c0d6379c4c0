laxity_library(verdict PUBLIC laxity_result)
laxity_hot(verdict)
