set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# A fused multiply-add rounds differently, which would make a seed's stream depend on the CPU.
add_compile_options(-ffp-contract=off -fno-math-errno)
# The client library may be linked into a simulator's plugin.
add_compile_options(-fPIC -fno-semantic-interposition -pthread)

if(JOBCAST_SANITIZE)
  add_compile_options(-fsanitize=${JOBCAST_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${JOBCAST_SANITIZE})
  # With this macro, protobuf's headers lay out maps differently from Debian's built library.
  add_compile_options(-U__SANITIZE_THREAD__)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
    CCACHE_DEPEND=1 CCACHE_INODECACHE=1 ${CCACHE})
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=mold JOBCAST_HAVE_MOLD)
if(JOBCAST_HAVE_MOLD)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(LINKER:--as-needed)
