# Installs gosm, and builds applications against it outside the checkout.

if(NOT GOSM_INSTALL)
  return()
endif()

list(TRANSFORM GOSM_FLAVORS PREPEND gosm_ OUTPUT_VARIABLE libraries)
list(JOIN GOSM_FLAVORS " " flavors)
set(environment
  # These programs have no list of Open MPI's leaks.
  ASAN_OPTIONS=detect_leaks=0
  "CMAKE=${CMAKE_COMMAND}"
  "CMAKE_GENERATOR=${CMAKE_GENERATOR}"
  "DEAL_II_CONFIG=${deal.II_DIR}"
  "GOSM_BINARY=${gosm_BINARY_DIR}"
  "GOSM_VERSION=${gosm_VERSION}"
  "GOSM_FLAVORS=${flavors}"
  "MUMPS=$<IF:$<BOOL:${GOSM_WITH_MUMPS}>,with,without> MUMPS")

foreach(case application flavors refusals subproject few_features real_values program)
  set(needs ${libraries})
  set(programs $<TARGET_FILE:gosm_release>)
  if(case STREQUAL "application" AND NOT DEAL_II_WITH_COMPLEX_VALUES)
    gosm_report_skipped(tests/package/${case} "deal.II was configured without DEAL_II_WITH_COMPLEX_VALUES.")
    continue()
  elseif(case STREQUAL "program" AND NOT TARGET gosm-acoustics)
    continue()
  elseif(case STREQUAL "program")
    list(APPEND needs gosm-acoustics)
  elseif(case STREQUAL "real_values" AND TARGET step-2)
    list(APPEND needs step-2)
    list(APPEND programs $<TARGET_FILE:step-2>)
  endif()
  add_test(NAME package/${case} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/check" ${case} ${programs})
  set_tests_properties(package/${case} PROPERTIES ENVIRONMENT "${environment}" LABELS package)
  gosm_register_test(package/${case} TARGETS ${needs})
endforeach()

add_test(NAME package/mumps COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/check_mumps")
set_tests_properties(package/mumps PROPERTIES
  ENVIRONMENT "${environment};CXX=${CMAKE_CXX_COMPILER}" LABELS package)
gosm_register_test(package/mumps TARGETS gosm_layers)
