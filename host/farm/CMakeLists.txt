pkg_check_modules(NATS REQUIRED IMPORTED_TARGET libnats)
laxity_library(farm PUBLIC laxity_rpc PRIVATE PkgConfig::NATS)
