if(NOT TARGET step-4)
  return()
endif()

gosm_pickup_tests(RELEASE_ONLY LIBRARIES step-4-files)

set(test examples/whole_program.release)
gosm_register_test(${test} RANKS 2 TARGETS step-4)
set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT
  "STEP_4=$<TARGET_FILE:step-4>"
  "MPIEXEC=${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG}")
