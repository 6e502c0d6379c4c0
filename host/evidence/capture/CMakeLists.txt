pkg_check_modules(ARCHIVES REQUIRED IMPORTED_TARGET libzip libdeflate)
laxity_library(capture PUBLIC laxity_base laxity_text PkgConfig::ARCHIVES)
