find_package(OpenSSL REQUIRED)
laxity_library(client PUBLIC laxity_engine laxity_rpc PRIVATE OpenSSL::SSL)
