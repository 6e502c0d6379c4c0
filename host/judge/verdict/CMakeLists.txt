laxity_library(verdict PUBLIC laxity_result PRIVATE laxity_policy TEST_LIBS laxity_tracker)
laxity_hot(verdict)
