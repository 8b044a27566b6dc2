if(NOT TARGET gosm-acoustics)
  return()
endif()

gosm_pickup_tests(RELEASE_ONLY LIBRARIES gosm_acoustics)

# Python writes the files that this test reads, so it is skipped without meshio.
set_property(TEST examples/converted_meshes.release PROPERTY SKIP_REGULAR_EXPRESSION "No Python has")
