# Parsing the libraries' headers is about half of a cold build, so it is done once for each kind of
# target: core, grpc and test. -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON turns this off.

set(core_headers <algorithm> <cmath> <functional> <map> <memory> <numeric> <optional> <span>
  <variant> <absl/container/flat_hash_map.h> <absl/status/statusor.h> <fmt/format.h>
  <google/protobuf/struct.pb.h>) # The last includes all that generated messages do.
set(grpc_headers ${core_headers} <grpcpp/grpcpp.h>)
set(test_headers ${core_headers} <filesystem> <gmock/gmock.h> <gtest/gtest.h>)

# From GCC 13, -O2 implies these flags, and a target at -O1 could not use the headers without them.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-munroll-only-small-loops JOBCAST_HAVE_UNROLL_FLAG)
if(JOBCAST_HAVE_UNROLL_FLAG)
  add_compile_options(-munroll-only-small-loops -mvzeroupper)
endif()

foreach(kind core grpc test)
  file(CONFIGURE OUTPUT ${kind}_headers.cc CONTENT "")
  add_library(jobcast_${kind}_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/${kind}_headers.cc)
  target_link_libraries(jobcast_${kind}_headers PRIVATE fmt::fmt protobuf::libprotobuf)
  target_precompile_headers(jobcast_${kind}_headers PRIVATE ${${kind}_headers})
endforeach()
target_compile_options(jobcast_test_headers PRIVATE -O0)

function(jobcast_precompiled kind)
  foreach(target ${ARGN})
    target_precompile_headers(${target} REUSE_FROM jobcast_${kind}_headers)
    target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:fmt::fmt> protobuf::libprotobuf)
  endforeach()
endfunction()
