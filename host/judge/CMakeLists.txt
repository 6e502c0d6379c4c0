laxity_library(judge PUBLIC laxity_report)
laxity_hot(judge)
