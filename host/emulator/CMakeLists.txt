pkg_check_modules(UNICORN REQUIRED IMPORTED_TARGET unicorn)
pkg_check_modules(LIBELF REQUIRED IMPORTED_TARGET libelf)
laxity_library(emulator PUBLIC laxity_base PRIVATE PkgConfig::UNICORN PkgConfig::LIBELF)
