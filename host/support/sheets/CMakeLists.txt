pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
laxity_library(sheets PUBLIC laxity_text PRIVATE laxity_archive PkgConfig::EXPAT TEST_LIBS laxity_archive)
