laxity_library(bench PUBLIC laxity_capture PRIVATE laxity_emulator)
