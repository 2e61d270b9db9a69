find_package(Threads REQUIRED)
find_package(Protobuf REQUIRED) # Before gRPC, whose package expects these targets.
find_package(gRPC CONFIG REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Boost CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(LibArchive REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(simdjson CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core prometheus-cpp-pull)

find_path(JOBCAST_NODE_MODULES @observablehq/plot/package.json
  PATHS ${PROJECT_SOURCE_DIR}/node_modules NO_DEFAULT_PATH)
if(NOT JOBCAST_NODE_MODULES)
  message(FATAL_ERROR "Reports embed a plotting library: run `npm install` in ${PROJECT_SOURCE_DIR}")
endif()
