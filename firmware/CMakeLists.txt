include(LaxityImage.cmake)

set(images ${PROJECT_BINARY_DIR}/share/laxity/firmware)
file(MAKE_DIRECTORY ${images})
add_custom_target(laxity_firmware)
foreach(board nucleo-f446re nucleo-f401re nucleo-f411re)
  laxity_add_image(${board} BOARD ${board} OUTPUT ${images}/${board}.elf)
  add_dependencies(laxity_firmware ${board})
endforeach()

# The parts that know no hardware are built for the host too: the wire formats, which the host shares,
# and the kernel, which only its tests link.
add_subdirectory(wire)
add_subdirectory(kernel)
