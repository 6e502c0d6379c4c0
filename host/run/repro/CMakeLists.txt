laxity_library(repro PUBLIC laxity_engine PRIVATE Threads::Threads)
