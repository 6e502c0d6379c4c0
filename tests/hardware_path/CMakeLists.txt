laxity_test(hardware_path_test SOURCES hardware_path_test.cpp
  LIBS laxity_drivers laxity_board_server fmt::fmt NEEDS laxity laxity-sigrok laxity_firmware)
