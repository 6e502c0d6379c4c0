if(NOT LAXITY_TESTS)
  return()
endif()

find_program(ARM_GCC arm-none-eabi-gcc REQUIRED)
set(sources ${CMAKE_CURRENT_SOURCE_DIR}/images)
foreach(image exercises ticker)
  add_custom_command(OUTPUT ${image}.elf
    COMMAND ${ARM_GCC} -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 -Wall -Wextra -Werror
      -ffreestanding -nostdlib -T ${sources}/image.ld -o ${image}.elf ${sources}/${image}.c
    DEPENDS images/${image}.c images/chip.h images/exercises.h images/image.ld)
endforeach()
add_custom_target(board_test_images DEPENDS exercises.elf ticker.elf)

add_compile_definitions(TEST_IMAGES="${CMAKE_CURRENT_BINARY_DIR}")
laxity_test(board_test SOURCES chip_test.cpp virtual_bench_test.cpp
  LIBS laxity_emulator laxity_drivers LABELS unit NEEDS board_test_images)
laxity_test(served_board_test SOURCES served_test.cpp check_registers_test.cpp fast_forward_test.cpp
  LIBS laxity_board_server laxity_capture fmt::fmt NEEDS board_test_images laxity laxity_firmware)
