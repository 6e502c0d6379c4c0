pkg_check_modules(ARCHIVES REQUIRED IMPORTED_TARGET libzip libdeflate)
laxity_library(archive PUBLIC laxity_base PkgConfig::ARCHIVES)
