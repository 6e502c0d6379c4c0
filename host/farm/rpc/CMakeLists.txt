find_package(OpenSSL REQUIRED)
laxity_library(rpc PUBLIC laxity_base laxity_daemon_proto PRIVATE laxity_text OpenSSL::Crypto)
