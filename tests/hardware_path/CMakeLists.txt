laxity_test(hardware_path_test SOURCES hardware_path_test.cpp
  LIBS laxity_bench laxity_served fmt::fmt NEEDS laxity laxity-sigrok laxity_firmware)
