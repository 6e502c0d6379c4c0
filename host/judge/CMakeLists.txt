laxity_library(judge PUBLIC laxity_report)
