# Parsing the libraries' headers is about half of a cold build, so it is done once for each kind of
# target: core, grpc and test. -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON turns this off.

set(core_headers <algorithm> <cmath> <functional> <map> <memory> <numeric> <optional> <span>
  <variant> <absl/container/flat_hash_map.h> <absl/status/statusor.h> <fmt/format.h>
  <google/protobuf/extension_set.h> <google/protobuf/generated_message_reflection.h>
  <google/protobuf/map_field_inl.h> <google/protobuf/message.h> <google/protobuf/wire_format.h>)
set(grpc_headers ${core_headers} <grpcpp/grpcpp.h> <grpcpp/impl/codegen/proto_utils.h>)
set(test_headers ${core_headers} <filesystem> <gmock/gmock.h> <gtest/gtest.h>)

foreach(kind core grpc test)
  file(CONFIGURE OUTPUT ${kind}_headers.cc CONTENT "")
  add_library(jobcast_${kind}_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/${kind}_headers.cc)
  target_link_libraries(jobcast_${kind}_headers PRIVATE fmt::fmt)
  target_precompile_headers(jobcast_${kind}_headers PRIVATE ${${kind}_headers})
endforeach()
target_compile_options(jobcast_test_headers PRIVATE -O0)
target_compile_definitions(jobcast_test_headers PRIVATE GTEST_HAS_PTHREAD=1)

function(jobcast_precompiled kind)
  foreach(target ${ARGN})
    target_precompile_headers(${target} REUSE_FROM jobcast_${kind}_headers)
    target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:fmt::fmt>)
  endforeach()
endfunction()
