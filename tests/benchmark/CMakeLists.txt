# Runs the benchmark at a tiny size, and checks residuals and files, never times.

if(NOT TARGET benchmark)
  return()
endif()

set(checks devices models table bad_arguments)
if(GOSM_WITH_MUMPS)
  list(APPEND checks peers failures)
endif()

foreach(check IN LISTS checks)
  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${check}")
  add_test(NAME benchmark/${check}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh"
      $<TARGET_FILE:benchmark> $<BOOL:${GOSM_WITH_MUMPS}> ${check}
    WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${check}")
  gosm_register_test(benchmark/${check} RANKS 2 TARGETS benchmark)
endforeach()
