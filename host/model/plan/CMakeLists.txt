laxity_library(plan PUBLIC laxity_base PRIVATE laxity_text TEST_LIBS laxity_text)
