# Every folder holds tests in deal.II's format, or a CMakeLists.txt of its own.

include(driver/pickup.cmake)
include(driver/environment.cmake)
include(../examples/benchmark/problems/problems.cmake)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
foreach(flavor IN LISTS GOSM_FLAVORS)
  gosm_add_precompiled_header(gosm_test_headers_${flavor} ${flavor}
    deal.II/base/logstream.h
    deal.II/base/mpi.h
    deal.II/base/quadrature_lib.h
    deal.II/dofs/dof_accessor.h
    deal.II/dofs/dof_handler.h
    deal.II/dofs/dof_tools.h
    deal.II/fe/fe_q.h
    deal.II/fe/fe_values.h
    deal.II/grid/grid_generator.h
    deal.II/grid/tria.h
    deal.II/hp/fe_values.h
    deal.II/lac/affine_constraints.h
    deal.II/lac/block_sparse_matrix.h
    deal.II/lac/block_vector.h
    deal.II/lac/dynamic_sparsity_pattern.h
    deal.II/lac/full_matrix.h
    deal.II/lac/la_parallel_vector.h
    deal.II/lac/solver_control.h
    deal.II/lac/sparse_direct.h
    deal.II/lac/sparse_matrix.h
    deal.II/lac/vector.h)
  gosm_compile_quickly(gosm_test_headers_${flavor} ${flavor})

  add_library(gosm_test_support_${flavor} STATIC EXCLUDE_FROM_ALL ${support_sources})
  gosm_setup_test_target(gosm_test_support_${flavor} ${flavor})
  gosm_add_problems(${flavor})
  target_link_libraries(gosm_test_support_${flavor} gosm_problems_${flavor})
endforeach()

# Test programs are no part of the default target. tests/run builds those that
# it is about to run; a plain ctest builds them all through a first test.
add_custom_target(gosm_tests)
option(GOSM_CTEST_BUILDS "Let ctest build the test programs first" ON)
mark_as_advanced(GOSM_CTEST_BUILDS)
if(GOSM_CTEST_BUILDS)
  cmake_host_system_information(RESULT n_cores QUERY NUMBER_OF_LOGICAL_CORES)
  add_test(NAME build
    COMMAND "${CMAKE_COMMAND}" --build "${gosm_BINARY_DIR}" --target gosm_tests --parallel ${n_cores})
  set_tests_properties(build PROPERTIES FIXTURES_SETUP programs RUN_SERIAL ON TIMEOUT 7200)
endif()

file(GLOB test_files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
  */*.output */CMakeLists.txt)
list(TRANSFORM test_files REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  if(NOT EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt")
    gosm_pickup_tests(FOLDER ${folder})
  elseif("release" IN_LIST GOSM_FLAVORS)
    add_subdirectory(${folder} EXCLUDE_FROM_ALL)
  endif()
endforeach()

get_property(requirements GLOBAL PROPERTY gosm_test_requirements)
list(JOIN requirements "\n" requirements)
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/requirements.txt" "${requirements}\n")
