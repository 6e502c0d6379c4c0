laxity_test(nightly_test SOURCES nightly_test.cpp NEEDS laxity laxity_firmware)
