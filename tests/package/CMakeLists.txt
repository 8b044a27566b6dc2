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
  "GOSM_FLAVORS=${flavors}"
  "MUMPS=$<IF:$<BOOL:${GOSM_WITH_MUMPS}>,with,without> MUMPS")

foreach(case application flavors refusals subproject)
  add_test(NAME package/${case} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/check" ${case})
  set_tests_properties(package/${case} PROPERTIES ENVIRONMENT "${environment}" LABELS package)
  gosm_register_test(package/${case} TARGETS ${libraries})
endforeach()
