# laxity_add_image(NAME [BOARD nucleo-f446re] [BAUD 921600] [SOURCES file...] [INCLUDES folder...]
#                  [DEFINES macro...] [OUTPUT file] [CHECKED])
#
# Cross-compiles the kernel and your C or C++ sources into NAME.elf, from any CMake project and with no
# toolchain file. Run it with `laxity run PLAN --firmware NAME.elf`. CHECKED turns the kernel's
# assertions on.

function(laxity_add_image name)
  cmake_parse_arguments(ARG "CHECKED" "BOARD;BAUD;OUTPUT" "SOURCES;INCLUDES;DEFINES" ${ARGN})
  set(root ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  find_program(LAXITY_ARM_GCC arm-none-eabi-gcc REQUIRED)
  find_program(CCACHE ccache)
  if(CCACHE)
    set(launcher ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${CMAKE_SOURCE_DIR} ${CCACHE})
  endif()

  if(NOT ARG_BOARD OR ARG_BOARD MATCHES "^nucleo-f(446|411)re$")
    set(ram_size 128K)
  elseif(ARG_BOARD STREQUAL nucleo-f401re)
    set(ram_size 96K)
  else()
    message(FATAL_ERROR "${name}: BOARD must be nucleo-f446re, nucleo-f401re or nucleo-f411re, not '${ARG_BOARD}'")
  endif()
  if(NOT ARG_BAUD)
    set(ARG_BAUD 921600)
  endif()
  if(NOT ARG_OUTPUT)
    set(ARG_OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${name}.elf)
  endif()

  set(checks)
  if(ARG_CHECKED)
    set(checks -DLAXITY_CHECKED -g)
  endif()

  set(common -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 -ffunction-sections -I${root}/include)
  set(cxx -std=c++20 -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-use-cxa-atexit)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name}.objects)
  file(MAKE_DIRECTORY ${folder})
  set(objects)
  macro(compile source)
    list(LENGTH objects count)
    set(object ${folder}/${count}.o)
    add_custom_command(OUTPUT ${object} DEPENDS ${source} DEPFILE ${object}.d VERBATIM COMMENT "Compiling ${source} for ${name}"
      COMMAND ${launcher} ${LAXITY_ARM_GCC} ${common} ${ARGN} -MD -MF ${object}.d -MT ${object} -c ${source} -o ${object})
    list(APPEND objects ${object})
  endmacro()

  # One translation unit, so that the port is inlined into the kernel's short path. It must leave the
  # FPU alone: a thread pays for the FPU's state only once it has used it. The two passes that are
  # turned off run that path out of registers.
  compile(${root}/image.cpp ${cxx} -I${root} -DLAXITY_BAUD=${ARG_BAUD} ${checks} -mfloat-abi=soft
    -fno-schedule-insns -fno-move-loop-invariants
    -Wall -Wextra -Wconversion -Werror -Wno-missing-field-initializers -Wno-psabi)

  set(user_flags -g)
  foreach(include ${ARG_INCLUDES})
    get_filename_component(include ${include} ABSOLUTE)
    list(APPEND user_flags -I${include})
  endforeach()
  list(TRANSFORM ARG_DEFINES PREPEND -D)
  foreach(source ${ARG_SOURCES})
    get_filename_component(source ${source} ABSOLUTE)
    if(source MATCHES "\\.c$")
      compile(${source} ${user_flags} ${ARG_DEFINES})
    else()
      compile(${source} ${user_flags} ${ARG_DEFINES} ${cxx})
    endif()
  endforeach()

  add_custom_command(OUTPUT ${ARG_OUTPUT} DEPENDS ${objects} ${root}/port/stm32f4.ld VERBATIM
    COMMAND ${LAXITY_ARM_GCC} ${common} -nostartfiles --specs=nano.specs -Wl,--gc-sections
      -Wl,--defsym=ram_size=${ram_size} -T ${root}/port/stm32f4.ld ${objects} -lm -o ${ARG_OUTPUT})
  add_custom_target(${name} ALL DEPENDS ${ARG_OUTPUT})
endfunction()
