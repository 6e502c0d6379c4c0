laxity_test(daemon_programs_test SOURCES rig.cpp one_host_test.cpp security_test.cpp many_hosts_test.cpp
  state_test.cpp LIBS laxity_client laxity_nats laxity_process fmt::fmt NEEDS laxity laxityd laxity_firmware)
