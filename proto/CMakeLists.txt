# Two targets, so that core can use the messages without gRPC.
file(GLOB protos RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS jobcast/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR})

foreach(proto ${protos})
  string(REGEX REPLACE "\\.proto$" "" stem ${out}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(plugin "")
  list(APPEND messages ${stem}.pb.cc)
  if(proto MATCHES "_service\\.proto$")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    list(APPEND stubs ${stem}.grpc.pb.cc)
    set(plugin --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(OUTPUT ${outputs} DEPENDS ${proto}
    COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${plugin}
      ${CMAKE_CURRENT_SOURCE_DIR}/${proto})
endforeach()

add_library(jobcast_proto STATIC ${messages})
target_include_directories(jobcast_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
target_link_libraries(jobcast_proto PUBLIC protobuf::libprotobuf)

add_library(jobcast_grpc STATIC ${stubs})
target_link_libraries(jobcast_grpc PUBLIC jobcast_proto gRPC::grpc++)
target_compile_options(jobcast_grpc PRIVATE -O1) # Thin glue, and slow to optimise further.
jobcast_precompiled(core jobcast_proto)
jobcast_precompiled(grpc jobcast_grpc)
