find_package(Protobuf REQUIRED)

# laxity_proto(NAME): NAME.proto becomes the library laxity_NAME_proto, with the header "NAME.pb.h".
function(laxity_proto name)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/${name}.pb)
  add_custom_command(OUTPUT ${generated}.cc ${generated}.h DEPENDS ${name}.proto
    COMMAND protobuf::protoc --cpp_out=lite:${CMAKE_CURRENT_BINARY_DIR} -I ${CMAKE_CURRENT_SOURCE_DIR}
      ${CMAKE_CURRENT_SOURCE_DIR}/${name}.proto)
  add_custom_target(${name}_proto_sources DEPENDS ${generated}.cc)
  add_dependencies(generated_sources ${name}_proto_sources)
  add_library(laxity_${name}_proto STATIC ${generated}.cc)
  target_compile_options(laxity_${name}_proto PRIVATE -O1)
  target_include_directories(laxity_${name}_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(laxity_${name}_proto PUBLIC protobuf::libprotobuf-lite)
endfunction()

laxity_proto(target)
laxity_proto(daemon)
