laxity_library(served PUBLIC laxity_emulator)
