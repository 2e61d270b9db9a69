# Helpers that make a target of a folder's sources, so that a new file needs no edit to the build.

function(jobcast_own_code target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -Wno-error=invalid-pch
    $<$<BOOL:${JOBCAST_WERROR}>:-Werror>)
  # GCC 12 sees overlaps in std::string that are not there (GCC bug 105329), and takes the sources
  # of a unity file for headers. GCC 15 sees a wrong pointer freed where a vector is assigned.
  target_compile_options(${target} PRIVATE
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow;-Wno-subobject-linkage>"
    $<$<CXX_COMPILER_ID:GNU>:-Wno-free-nonheap-object>)
endfunction()

function(jobcast_sources out folder except)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(except)
    list(FILTER sources EXCLUDE REGEX "${except}")
  endif()
  set(${out} ${sources} PARENT_SCOPE)
endfunction()

# Compiles the sources of each folder as one, so that their headers and templates are compiled once.
# That halves a cold build. Names in unnamed namespaces must therefore differ within a folder.
function(jobcast_join_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${JOBCAST_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# jobcast_library(NAME FOLDER [EXCEPT regex] [PUBLIC libraries...] [PRIVATE libraries...])
function(jobcast_library name folder)
  cmake_parse_arguments(arg "" EXCEPT "PUBLIC;PRIVATE" ${ARGN})
  jobcast_sources(sources ${folder} "${arg_EXCEPT}")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  jobcast_own_code(${name})
  jobcast_join_folders(${name})
endfunction()

# jobcast_program(NAME SOURCES files... LIBRARIES libraries...)
function(jobcast_program name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  jobcast_own_code(${name})
endfunction()
