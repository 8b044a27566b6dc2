# Checks deal.II and the libraries that come with it.

gosm_describe_missing_features(missing ${GOSM_DEAL_II_FEATURES})
if(missing)
  message(FATAL_ERROR "gosm cannot be built. ${missing}")
endif()

# deal.II's own record of these packages is missing or, for Tpetra, too strict.
foreach(header BelosTpetraAdapter.hpp Ifpack2_Factory.hpp Tpetra_CrsMatrix.hpp)
  string(REGEX MATCH "^[A-Z][a-z0-9]+" package ${header})
  find_path(GOSM_${package}_INCLUDE_DIR ${header} HINTS ${GOSM_DEAL_II_INCLUDE_DIRS}
    ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} NO_DEFAULT_PATH)
  mark_as_advanced(GOSM_${package}_INCLUDE_DIR)
  if(NOT GOSM_${package}_INCLUDE_DIR)
    message(FATAL_ERROR
      "gosm cannot be built. The Trilinos of the deal.II in ${DEAL_II_PATH} lacks ${package} "
      "(there is no ${header}). Rebuild Trilinos with Belos, Ifpack2 and Tpetra.")
  endif()
endforeach()

include(CheckLinkerFlag)
if(GOSM_DEAL_II_LINKER)
  check_linker_flag(CXX -fuse-ld=${GOSM_DEAL_II_LINKER} GOSM_HAVE_DEAL_II_LINKER)
  if(NOT GOSM_HAVE_DEAL_II_LINKER)
    unset(GOSM_HAVE_DEAL_II_LINKER CACHE)
    message(FATAL_ERROR
      "gosm cannot be built. The deal.II in ${DEAL_II_PATH} links every program with "
      "${GOSM_DEAL_II_LINKER}, which the compiler does not find. Install ${GOSM_DEAL_II_LINKER}.")
  endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/mumps.cmake")

message(STATUS "gosm: deal.II ${DEAL_II_VERSION} in ${DEAL_II_PATH}, "
  "flavors: ${GOSM_FLAVORS}, MUMPS: ${GOSM_WITH_MUMPS}")
