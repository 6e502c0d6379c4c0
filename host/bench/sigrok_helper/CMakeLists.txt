# libsigrok is under the GPL 3, and is linked into this program only.
pkg_check_modules(SIGROK REQUIRED IMPORTED_TARGET libsigrok)
add_executable(laxity-sigrok main.cpp device.cpp)
laxity_publish_headers(laxity-sigrok PRIVATE)
target_compile_options(laxity-sigrok PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(laxity-sigrok PRIVATE laxity_capture fmt::fmt PkgConfig::SIGROK)
