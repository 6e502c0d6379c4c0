pkg_check_modules(NATS REQUIRED IMPORTED_TARGET libnats)
laxity_library(nats PUBLIC laxity_rpc PRIVATE PkgConfig::NATS)
