# What `cmake --install` and the Debian package carry.

set(root ${PROJECT_SOURCE_DIR})
set(programs laxity laxityd)

# The programs look for one another and for their data in bin/ and share/laxity/ under one prefix.
install(TARGETS ${programs} laxity-sigrok DESTINATION bin)
install(PROGRAMS ${root}/ci/nightly DESTINATION bin RENAME laxity-nightly)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/laxity/firmware ${root}/fixtures ${root}/schema ${root}/testplans
  DESTINATION share/laxity)

install(DIRECTORY ${root}/firmware ${root}/examples DESTINATION share/laxity/kit
  REGEX "_(test|fuzz)\\.cpp$|/firmware/(.*/)?CMakeLists\\.txt$" EXCLUDE)
install(FILES ${root}/proto/target.proto DESTINATION share/laxity/kit/proto)

install(FILES udev/60-laxity.rules DESTINATION lib/udev/rules.d)
install(FILES systemd/laxityd.service systemd/laxity-nightly.service systemd/laxity-nightly.timer
  DESTINATION lib/systemd/system)
install(FILES systemd/sysusers.conf DESTINATION lib/sysusers.d RENAME laxity.conf)

install(FILES ${root}/README.md DESTINATION share/doc/laxity)
install(FILES ${root}/LICENSE DESTINATION share/doc/laxity RENAME copyright)
install(DIRECTORY ${root}/docs DESTINATION share/doc/laxity)
install(DIRECTORY examples DESTINATION share/doc/laxity/packaging)

foreach(program ${programs})
  add_custom_command(OUTPUT ${program}.1 ${program}.bash DEPENDS ${program}
    COMMAND ${program} --print-manual > ${program}.1
    COMMAND ${program} --print-completion > ${program}.bash)
  add_custom_target(${program}_manual ALL DEPENDS ${program}.1 ${program}.bash)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1 DESTINATION share/man/man1)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.bash DESTINATION share/bash-completion/completions
    RENAME ${program})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Laxity maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Runs task sets on an STM32, real or virtual, and compares their measured response
times and blocking with analytic bounds.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "openocd, sigrok-firmware-fx2lafw")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, gcc-arm-none-eabi, libnewlib-arm-none-eabi, libstdc++-arm-none-eabi-dev, nats-server")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/debian/postinst ${CMAKE_CURRENT_SOURCE_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
