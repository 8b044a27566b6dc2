if(NOT TARGET gosm-acoustics)
  return()
endif()

gosm_pickup_tests(RELEASE_ONLY LIBRARIES gosm_acoustics)

foreach(name curved_and_open ducts modes radiation whole_program)
  set(test acoustics/${name}.release)
  gosm_register_test(${test} RANKS 2 TARGETS gosm-acoustics)
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT
    "ACOUSTICS=$<TARGET_FILE:gosm-acoustics>"
    "MPIEXEC=${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG}")
endforeach()
