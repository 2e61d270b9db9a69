# A project of its own, as yours would be: cmake -S client/examples/simgrid -B simgrid-build
cmake_minimum_required(VERSION 3.25)
project(simgrid_cluster LANGUAGES C CXX)

if(NOT TARGET jobcast::client)
  find_package(jobcast REQUIRED)
endif()
find_library(SIMGRID simgrid REQUIRED)

add_executable(simgrid_cluster simgrid_cluster.cc)
target_link_libraries(simgrid_cluster PRIVATE jobcast::client ${SIMGRID})
