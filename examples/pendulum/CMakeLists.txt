# Copy this folder, then:
#   cmake -S . -B build -DLAXITY_KIT=/usr/share/laxity/kit && cmake --build build
#   laxity run pendulum.yaml --firmware build/pendulum.elf
cmake_minimum_required(VERSION 3.25)
project(pendulum NONE)

set(LAXITY_KIT ${CMAKE_CURRENT_SOURCE_DIR}/../.. CACHE PATH "The folder that holds Laxity's firmware/")
include(${LAXITY_KIT}/firmware/LaxityImage.cmake)

laxity_add_image(pendulum BOARD nucleo-f446re SOURCES pendulum.c)
