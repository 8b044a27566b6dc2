# The library, once for each flavor.

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cc)
file(GLOB_RECURSE program_sources acoustics/*.cc mesh_io/*.cc)
list(REMOVE_ITEM core_sources ${program_sources})
file(GLOB mesh_sources CONFIGURE_DEPENDS api/*.cc adapter/*.cc)
list(REMOVE_ITEM core_sources ${mesh_sources})
if(NOT GOSM_WITH_MUMPS)
  list(FILTER core_sources EXCLUDE REGEX "/direct/mumps_[^/]*$")
endif()

# Trilinos's headers make each of these a large translation unit by itself.
set_source_files_properties(krylov/conjugate_gradients.cc krylov/ifpack2_preconditioner.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# These kernels stand in for BLAS, so they are optimised in every flavor. They unroll by themselves.
set_source_files_properties(direct/dense_kernels.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON
  COMPILE_OPTIONS "-O2;-ffp-contract=fast;$<$<CXX_COMPILER_ID:GNU>:-fno-unroll-loops;-fno-unroll-all-loops>")

file(GLOB_RECURSE all_files CONFIGURE_DEPENDS *.cc *.h)
add_custom_command(OUTPUT layers.checked DEPENDS ${all_files}
  COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_CURRENT_SOURCE_DIR}/cmake/check_layers.cmake"
  COMMAND "${CMAKE_COMMAND}" -E touch layers.checked
  COMMENT "Checking that each folder includes only those below it" VERBATIM)
add_custom_target(gosm_layers DEPENDS layers.checked)

foreach(flavor IN LISTS GOSM_FLAVORS)
  # Only the sources that touch the mesh include deal.II's heavy headers.
  gosm_add_precompiled_header(gosm_mesh_headers_${flavor} ${flavor}
    deal.II/dofs/dof_accessor.h
    deal.II/dofs/dof_handler.h
    deal.II/fe/fe_values.h
    deal.II/grid/tria.h
    deal.II/hp/fe_values.h
    deal.II/lac/affine_constraints.h
    deal.II/lac/full_matrix.h)
  gosm_add_precompiled_header(gosm_core_headers_${flavor} ${flavor}
    algorithm array complex functional map memory mutex numeric optional sstream string vector
    deal.II/base/exceptions.h
    deal.II/base/types.h)

  set(library gosm_${flavor})
  add_library(${library} SHARED)
  add_library(gosm::${flavor} ALIAS ${library})
  gosm_setup_target(${library} ${flavor})
  add_dependencies(${library} gosm_layers)

  foreach(part core mesh)
    set(objects gosm_${part}_${flavor})
    add_library(${objects} OBJECT EXCLUDE_FROM_ALL ${${part}_sources})
    gosm_setup_target(${objects} ${flavor})
    gosm_use_private_headers(${objects})
    set_target_properties(${objects} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    # A few large translation units do not repay precompiling.
    if(NOT GOSM_UNITY_BUILD)
      target_precompile_headers(${objects} REUSE_FROM gosm_${part}_headers_${flavor})
    endif()
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()

  target_include_directories(${library} INTERFACE
    "$<BUILD_INTERFACE:${gosm_SOURCE_DIR}/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
  # UMFPACK, METIS, Trilinos, BLAS and LAPACK come with deal.II.
  set_property(TARGET ${library} APPEND PROPERTY LINK_LIBRARIES ${CMAKE_DL_LIBS} ${GOSM_MUMPS_LIBRARIES})
  set_target_properties(${library} PROPERTIES
    EXPORT_NAME ${flavor}
    OUTPUT_NAME gosm$<$<STREQUAL:${flavor},debug>:.g>
    SOVERSION ${GOSM_SOVERSION}
    INSTALL_RPATH_USE_LINK_PATH ON)
  if(NOT gosm_IS_TOP_LEVEL AND NOT GOSM_INSTALL)
    set_target_properties(${library} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endforeach()

add_library(gosm INTERFACE)
add_library(gosm::gosm ALIAS gosm)
gosm_link_matching_flavor(gosm ${GOSM_FLAVORS})
