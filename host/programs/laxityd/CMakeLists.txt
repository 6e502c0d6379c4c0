add_executable(laxityd main.cpp tasks.cpp)
laxity_publish_headers(laxityd PRIVATE)
target_compile_options(laxityd PRIVATE ${LAXITY_WARNINGS})
target_link_libraries(laxityd PRIVATE fmt::fmt laxity_cli laxity_daemon laxity_emulator laxity_engine laxity_target laxity_text)
