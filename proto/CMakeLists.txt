set(out ${CMAKE_CURRENT_BINARY_DIR})

# What streams and live calls use. The rest is handled once in a fit or an analysis, and is not
# worth the minute that optimising it takes.
set(timed "/(closed_loop|forecast|generation_service|prediction|prediction_service|stream)\\.")

# Runs protoc on FOLDER/PROTO, and adds what it writes to the lists named MESSAGES and STUBS.
function(generate folder proto messages stubs)
  string(REGEX REPLACE "\\.proto$" "" stem ${out}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  list(APPEND ${messages} ${stem}.pb.cc)
  if(proto MATCHES "(_service|health)\\.proto$")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    list(APPEND ${stubs} ${stem}.grpc.pb.cc)
    set(plugin --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(OUTPUT ${outputs} DEPENDS ${folder}/${proto}
    COMMAND protobuf::protoc -I${folder} --cpp_out=${out} ${plugin} ${folder}/${proto})
  return(PROPAGATE ${messages} ${stubs})
endfunction()

file(GLOB protos RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS jobcast/v1/*.proto)
foreach(proto ${protos})
  generate(${CMAKE_CURRENT_SOURCE_DIR} ${proto} proto_sources grpc_sources)
endforeach()
generate(${PROJECT_SOURCE_DIR} server/daemon/health.proto health_sources health_sources)
add_custom_target(jobcast_generated DEPENDS ${proto_sources} ${health_sources})

# generated_library(NAME SOURCES HEADERS LIBRARIES...), with HEADERS as in jobcast_precompiled.
function(generated_library name sources headers)
  add_library(${name} STATIC ${sources})
  add_dependencies(${name} jobcast_generated)
  target_include_directories(${name} SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
  target_link_libraries(${name} PUBLIC ${ARGN})
  jobcast_precompiled(${headers} ${name})
  list(FILTER sources EXCLUDE REGEX "${timed}[.a-z]*$")
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -Og)
endfunction()

# Apart, so that core can use the messages without gRPC, and so that a program that links the client
# may have health messages of its own.
generated_library(jobcast_proto "${proto_sources}" core protobuf::libprotobuf)
generated_library(jobcast_grpc "${grpc_sources}" grpc jobcast_proto gRPC::grpc++)
generated_library(jobcast_health "${health_sources}" grpc gRPC::grpc++)
target_compile_options(jobcast_grpc PRIVATE -O1) # Thin glue, and slow to optimise further.
