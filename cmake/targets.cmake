# Helpers that make a target of a folder's sources, so that a new file needs no edit to the build.

function(jobcast_own_code target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -Wno-error=invalid-pch
    $<$<BOOL:${JOBCAST_WERROR}>:-Werror>)
  # GCC 12 sees overlaps in std::string that are not there (GCC bug 105329).
  target_compile_options(${target} PRIVATE
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow>")
endfunction()

function(jobcast_sources out folder except)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(except)
    list(FILTER sources EXCLUDE REGEX "${except}")
  endif()
  set(${out} ${sources} PARENT_SCOPE)
endfunction()

# jobcast_library(NAME FOLDER [EXCEPT regex] [PUBLIC libraries...] [PRIVATE libraries...])
function(jobcast_library name folder)
  cmake_parse_arguments(arg "" EXCEPT "PUBLIC;PRIVATE" ${ARGN})
  jobcast_sources(sources ${folder} "${arg_EXCEPT}")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  jobcast_own_code(${name})
endfunction()

# jobcast_program(NAME SOURCES files... LIBRARIES libraries...)
function(jobcast_program name)
  cmake_parse_arguments(arg "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  jobcast_own_code(${name})
endfunction()
