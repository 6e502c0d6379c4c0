laxity_library(cli PUBLIC laxity_client laxity_engine)
laxity_compile_apart(parser.cpp)

file(GLOB commands CONFIGURE_DEPENDS commands/*.cpp)
add_executable(laxity ${commands})
target_compile_options(laxity PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(laxity PRIVATE fmt::fmt laxity_cli laxity_repro laxity_text laxity_board_server laxity_trend)
add_dependencies(laxity laxity-sigrok)
