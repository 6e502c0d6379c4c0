find_package(Protobuf REQUIRED)

# FOLDER/NAME.proto becomes the library laxity_NAME_proto, with the header "NAME.pb.h".
function(laxity_proto name folder)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/${name}.pb)
  add_custom_command(OUTPUT ${generated}.cc ${generated}.h DEPENDS ${folder}/${name}.proto
    COMMAND protobuf::protoc --cpp_out=lite:${CMAKE_CURRENT_BINARY_DIR} -I ${folder} ${folder}/${name}.proto)
  add_custom_target(${name}_proto_sources DEPENDS ${generated}.cc)
  add_dependencies(generated_sources ${name}_proto_sources)
  add_library(laxity_${name}_proto STATIC ${generated}.cc)
  target_compile_options(laxity_${name}_proto PRIVATE -O1)
  target_include_directories(laxity_${name}_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(laxity_${name}_proto PUBLIC protobuf::libprotobuf-lite)
endfunction()

laxity_proto(target ${CMAKE_CURRENT_SOURCE_DIR})

# The published package, laxity.wire, is also the namespace of firmware/wire/, and both have a Job and a Reply.
# So our own classes go into laxity::messages. A package's name is not part of any message.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS daemon.proto)
file(READ daemon.proto published)
string(REPLACE "package laxity.wire;" "package laxity.messages;" renamed "${published}")
file(CONFIGURE OUTPUT daemon.proto CONTENT "@renamed@" @ONLY)
laxity_proto(daemon ${CMAKE_CURRENT_BINARY_DIR})
