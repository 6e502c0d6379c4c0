pkg_check_modules(LIBYAML REQUIRED IMPORTED_TARGET yaml-0.1)
laxity_library(text PUBLIC laxity_base PRIVATE PkgConfig::LIBYAML)
