laxity_library(board_server PUBLIC laxity_emulator)
# termios.h defines names that the chip has too.
set_source_files_properties(channels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
