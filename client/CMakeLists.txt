jobcast_library(jobcast_client cpp
  PUBLIC jobcast_proto absl::status absl::statusor
  PRIVATE jobcast_grpc absl::strings absl::synchronization Threads::Threads)
target_include_directories(jobcast_client PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/cpp/include>)
add_library(jobcast::client ALIAS jobcast_client)
jobcast_precompiled(grpc jobcast_client)

jobcast_library(jobcast_cli cli EXCEPT "/main\\.cc$"
  PUBLIC jobcast_client jobcast_server
  PRIVATE CLI11::CLI11 OpenSSL::Crypto simdjson::simdjson ZLIB::ZLIB PkgConfig::zstd)
jobcast_precompiled(core jobcast_cli)
# The work is in core and in gRPC, so these gain nothing from more.
target_compile_options(jobcast_client PRIVATE -O1)
target_compile_options(jobcast_cli PRIVATE -O1)
# Parsing flags is not worth the minute that optimising CLI11 takes.
set_source_files_properties(cli/flags/command.cc PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)

jobcast_program(jobcast SOURCES cli/main.cc LIBRARIES jobcast_cli)

if(JOBCAST_TESTS)
  file(GLOB examples CONFIGURE_DEPENDS examples/*.cc)
  foreach(example ${examples})
    cmake_path(GET example STEM name)
    jobcast_program(${name} SOURCES ${example} LIBRARIES jobcast::client)
    jobcast_precompiled(core ${name})
  endforeach()
endif()
