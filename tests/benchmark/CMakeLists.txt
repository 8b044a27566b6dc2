# Runs the benchmark at a tiny size, and checks residuals and files, never times.

if(NOT TARGET benchmark)
  return()
endif()

set(checks problems solvers scaling targets physics large bad_arguments)
if(GOSM_WITH_MUMPS)
  list(APPEND checks failing_peers)
endif()

foreach(check IN LISTS checks)
  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${check}")
  add_test(NAME benchmark/${check}
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh"
      $<TARGET_FILE:benchmark> $<BOOL:${GOSM_WITH_MUMPS}> ${check}
    WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${check}")
  gosm_register_test(benchmark/${check} RANKS 2 TARGETS benchmark)
endforeach()

# The hard problems of the tests, against the benchmark's MUMPS peer.
if(GOSM_WITH_MUMPS)
  gosm_skip_without(tests/benchmark/hard_problems ${GOSM_TEST_FEATURES})
  set(peer case.cc measure.cc mumps.cc options.cc)
  list(TRANSFORM peer PREPEND "${gosm_SOURCE_DIR}/examples/benchmark/")
  add_executable(hard_benchmark hard_benchmark.cc ${peer})
  gosm_setup_test_target(hard_benchmark release)
  set_target_properties(hard_benchmark PROPERTIES UNITY_BUILD ON)
  target_link_libraries(hard_benchmark gosm_test_support_release gosm::release
    ${GOSM_MUMPS_LIBRARIES} ${CMAKE_DL_LIBS})

  add_test(NAME benchmark/hard_problems
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh" $<TARGET_FILE:hard_benchmark> 1 hard_problems)
  gosm_register_test(benchmark/hard_problems TARGETS hard_benchmark)
endif()
