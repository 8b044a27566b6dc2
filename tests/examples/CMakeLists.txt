if(NOT TARGET gosm-acoustics)
  return()
endif()

gosm_pickup_tests(RELEASE_ONLY LIBRARIES gosm_acoustics)

foreach(name whole_program curved_and_open)
  set(test examples/${name}.release)
  gosm_register_test(${test} RANKS 2 TARGETS gosm-acoustics)
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT
    "ACOUSTICS=$<TARGET_FILE:gosm-acoustics>"
    "MPIEXEC=${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG}")
endforeach()

# Python writes the files that this test reads, so it is skipped without meshio.
set_property(TEST examples/converted_meshes.release PROPERTY SKIP_REGULAR_EXPRESSION "No Python has")
