file(GLOB protos RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS jobcast/v1/*.proto)
set(out ${CMAKE_CURRENT_BINARY_DIR})

# What streams and live calls use. The rest is handled once in a fit or an analysis, and is not
# worth the minute that optimising it takes.
set(timed "/(closed_loop|forecast|generation_service|prediction|prediction_service|stream)\\.")

foreach(proto ${protos})
  string(REGEX REPLACE "\\.proto$" "" stem ${out}/${proto})
  set(outputs ${stem}.pb.cc ${stem}.pb.h)
  set(plugin "")
  list(APPEND proto_sources ${stem}.pb.cc)
  if(proto MATCHES "_service\\.proto$")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
    list(APPEND grpc_sources ${stem}.grpc.pb.cc)
    set(plugin --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  add_custom_command(OUTPUT ${outputs} DEPENDS ${proto}
    COMMAND protobuf::protoc -I${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${out} ${plugin}
      ${CMAKE_CURRENT_SOURCE_DIR}/${proto})
endforeach()
add_custom_target(jobcast_generated DEPENDS ${proto_sources})

# generated_library(NAME SOURCES HEADERS LIBRARIES...), with HEADERS as in jobcast_precompiled.
function(generated_library name sources headers)
  set(rest ${sources})
  list(FILTER sources INCLUDE REGEX "${timed}[.a-z]*$")
  list(REMOVE_ITEM rest ${sources})
  add_library(${name}_rest OBJECT ${rest})
  target_compile_options(${name}_rest PRIVATE -Og)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PRIVATE $<BUILD_INTERFACE:${name}_rest>)
  foreach(target ${name} ${name}_rest)
    add_dependencies(${target} jobcast_generated)
    target_include_directories(${target} SYSTEM PUBLIC $<BUILD_INTERFACE:${out}>)
    target_link_libraries(${target} PUBLIC ${ARGN})
    jobcast_precompiled(${headers} ${target})
    jobcast_join_folders(${target})
    # protoc gives these two arrays the same names in every file.
    set_target_properties(${target} PROPERTIES UNITY_BUILD_UNIQUE_ID JOBCAST_FILE
      UNITY_BUILD_CODE_BEFORE_INCLUDE [[
#define JOBCAST_PASTE(name, file) name##file
#define JOBCAST_UNIQUE(name, file) JOBCAST_PASTE(name, file)
#define schemas JOBCAST_UNIQUE(schemas, JOBCAST_FILE)
#define file_default_instances JOBCAST_UNIQUE(instances, JOBCAST_FILE)]])
  endforeach()
endfunction()

# Two libraries, so that core can use the messages without gRPC.
generated_library(jobcast_proto "${proto_sources}" core protobuf::libprotobuf)
generated_library(jobcast_grpc "${grpc_sources}" grpc jobcast_proto gRPC::grpc++)
target_compile_options(jobcast_grpc PRIVATE -O1) # Thin glue, and slow to optimise further.
