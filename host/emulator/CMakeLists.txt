laxity_library(emulator PUBLIC laxity_base)
