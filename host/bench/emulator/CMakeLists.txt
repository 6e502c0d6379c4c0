pkg_check_modules(UNICORN REQUIRED IMPORTED_TARGET unicorn)
pkg_check_modules(LIBELF REQUIRED IMPORTED_TARGET libelf)
laxity_library(emulator PUBLIC laxity_base PRIVATE PkgConfig::UNICORN PkgConfig::LIBELF)
# For fast_stores.cpp.
target_link_options(laxity_emulator INTERFACE LINKER:--export-dynamic-symbol=page_collection_lock_arm)
