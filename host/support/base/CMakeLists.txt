find_package(OpenSSL REQUIRED)
laxity_library(base PRIVATE OpenSSL::Crypto)
set_source_files_properties(install.cpp PROPERTIES COMPILE_DEFINITIONS LAXITY_VERSION="${PROJECT_VERSION}")
