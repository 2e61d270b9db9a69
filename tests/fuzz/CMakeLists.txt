# libFuzzer targets: fuzz_READER for each reader, fuzz_log for packed files of any format, and
# fuzz_model for model import. `run` in this folder builds and runs them.

foreach(library jobcast_base jobcast_stats jobcast_trace jobcast_models)
  target_compile_options(${library} PRIVATE -fsanitize=fuzzer-no-link)
  set_target_properties(${library} PROPERTIES DISABLE_PRECOMPILE_HEADERS ON)
endforeach()

foreach(kind reader model)
  add_library(${kind}_fuzzer OBJECT ${kind}_fuzzer.cc)
  target_compile_options(${kind}_fuzzer PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(${kind}_fuzzer INTERFACE -fsanitize=fuzzer)
  jobcast_own_code(${kind}_fuzzer)
endforeach()
target_link_libraries(reader_fuzzer PUBLIC jobcast_trace)
target_link_libraries(model_fuzzer PUBLIC jobcast_models)

# Each reader has a folder of seeds, named as in its row of the format table.
file(GLOB readers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/seeds CONFIGURE_DEPENDS seeds/*)
add_custom_target(fuzzers)
foreach(name ${readers} log model)
  add_executable(fuzz_${name})
  if(name STREQUAL model)
    target_link_libraries(fuzz_${name} PRIVATE model_fuzzer)
  else()
    target_link_libraries(fuzz_${name} PRIVATE reader_fuzzer)
  endif()
  add_dependencies(fuzzers fuzz_${name})
endforeach()
