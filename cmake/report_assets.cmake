# Puts the pages together and compiles them into jobcast_evaluate, as assets.h declares. The build
# includes this file, and runs it again as a script whenever one of the pages' files changes.

set(page ${CMAKE_CURRENT_LIST_DIR}/../core/evaluate/report/page)
set(libraries d3/dist/d3.min.js @observablehq/plot/dist/plot.umd.min.js)
list(TRANSFORM libraries PREPEND ${JOBCAST_NODE_MODULES}/)

if(NOT CMAKE_SCRIPT_MODE_FILE)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/report_assets.cc)
  file(GLOB page_files CONFIGURE_DEPENDS ${page}/*)
  add_custom_command(OUTPUT ${source}
    COMMAND ${CMAKE_COMMAND} -DJOBCAST_NODE_MODULES=${JOBCAST_NODE_MODULES} -Dsource=${source}
      -P ${CMAKE_CURRENT_LIST_FILE}
    DEPENDS ${page_files} ${libraries} ${CMAKE_CURRENT_LIST_FILE}
    COMMENT "Embedding the report's page" VERBATIM)
  target_sources(jobcast_evaluate PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  return()
endif()

cmake_policy(VERSION 3.25)

function(read_all out)
  foreach(file ${ARGN})
    file(READ ${file} text)
    string(APPEND all "${text}\n")
  endforeach()
  string(TOLOWER "${all}" lower)
  if(lower MATCHES "</script|<!--")
    message(FATAL_ERROR "One of these would end the element that holds it: ${ARGN}")
  endif()
  set(${out} "${all}" PARENT_SCOPE)
endfunction()

# The two bundles hold these packages.
file(GLOB packages RELATIVE ${JOBCAST_NODE_MODULES} ${JOBCAST_NODE_MODULES}/d3*)
list(PREPEND packages @observablehq/plot)
list(APPEND packages binary-search-bounds delaunator internmap interval-tree-1d isoformat
  robust-predicates)
foreach(package ${packages})
  file(READ ${JOBCAST_NODE_MODULES}/${package}/LICENSE text)
  string(APPEND licences "==== ${package} ====\n\n${text}\n")
endforeach()
cmake_path(REPLACE_FILENAME source report_licences.txt OUTPUT_VARIABLE for_tarball)
file(WRITE ${for_tarball} "${licences}")
string(REPLACE "&" "&amp;" licences "${licences}")
string(REPLACE "<" "&lt;" licences "${licences}")

# A page's scripts share one scope: each may use those before it.
file(GLOB sections RELATIVE ${page} ${page}/section_*.js)
set(Report workloads.js axes.js charts.js figure.js ${sections} main.js)
set(Simulation axes.js charts.js figure.js simulation_charts.js simulation_main.js)
read_all(library ${libraries})
read_all(style ${page}/page.css)

file(READ ${page}/page.html html)
foreach(part style licences library)
  string(REPLACE "{{${part}}}" "${${part}}" html "${html}")
endforeach()

function(embed name text)
  file(APPEND ${source} "
std::string_view jobcast::${name}() {
  static constexpr char kText[] = R\"jobcast(${text})jobcast\";
  return {kText, sizeof kText - 1};
}
")
endfunction()

file(WRITE ${source} "#include \"core/evaluate/report/assets.h\"\n")
embed(PageTemplate "${html}")
foreach(kind Report Simulation)
  set(scripts dom.js format.js colours.js ${${kind}})
  list(TRANSFORM scripts PREPEND ${page}/)
  read_all(script ${scripts})
  embed(${kind}Script "${script}")
endforeach()
