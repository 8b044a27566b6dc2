# Checks deal.II and the libraries that come with it, and looks for MUMPS.

gosm_describe_missing_features(missing ${GOSM_DEAL_II_FEATURES})
if(missing)
  message(FATAL_ERROR "gosm cannot be built. ${missing}")
endif()

# deal.II does not record whether its Trilinos has these packages.
foreach(header BelosTpetraAdapter.hpp Ifpack2_Factory.hpp Tpetra_CrsMatrix.hpp)
  string(REGEX MATCH "^[A-Z][a-z0-9]+" package ${header})
  find_path(GOSM_${package}_INCLUDE_DIR ${header}
    HINTS ${DEAL_II_INCLUDE_DIRS} ${DEAL_II_TRILINOS_INCLUDE_DIRS} NO_DEFAULT_PATH)
  mark_as_advanced(GOSM_${package}_INCLUDE_DIR)
  if(NOT GOSM_${package}_INCLUDE_DIR)
    message(FATAL_ERROR
      "gosm cannot be built. The Trilinos of the deal.II in ${DEAL_II_PATH} lacks ${package} "
      "(there is no ${header}). Rebuild Trilinos with Belos, Ifpack2 and Tpetra.")
  endif()
endforeach()

# The MUMPS that deal.II links comes first: a program can hold only one.
set(mumps_hints ${DEAL_II_LIBRARIES})
list(FILTER mumps_hints INCLUDE REGEX "/lib.mumps[^/]*$")
list(TRANSFORM mumps_hints REPLACE "/[^/]*$" "")
list(APPEND mumps_hints ${MUMPS_DIR} $ENV{MUMPS_DIR})
find_path(GOSM_MUMPS_INCLUDE_DIR zmumps_c.h
  HINTS ${DEAL_II_INCLUDE_DIRS} ${MUMPS_DIR} $ENV{MUMPS_DIR} PATH_SUFFIXES include)
find_library(GOSM_ZMUMPS_LIBRARY zmumps HINTS ${mumps_hints} PATH_SUFFIXES lib)
find_library(GOSM_CMUMPS_LIBRARY cmumps HINTS ${mumps_hints} PATH_SUFFIXES lib)
mark_as_advanced(GOSM_MUMPS_INCLUDE_DIR GOSM_ZMUMPS_LIBRARY GOSM_CMUMPS_LIBRARY)

set(mumps_found OFF)
if(GOSM_MUMPS_INCLUDE_DIR AND GOSM_ZMUMPS_LIBRARY AND GOSM_CMUMPS_LIBRARY)
  set(mumps_found ON)
endif()
option(GOSM_WITH_MUMPS "Factorize with complex MUMPS; otherwise with UMFPACK only" ${mumps_found})
if(GOSM_WITH_MUMPS AND NOT mumps_found)
  message(FATAL_ERROR
    "GOSM_WITH_MUMPS is on, but complex MUMPS (zmumps_c.h, libzmumps, libcmumps) was not "
    "found. Pass -DMUMPS_DIR=/path/to/mumps, or -DGOSM_WITH_MUMPS=OFF to use UMFPACK.")
endif()

message(STATUS "gosm: deal.II ${DEAL_II_VERSION} in ${DEAL_II_PATH}, "
  "flavors: ${GOSM_FLAVORS}, MUMPS: ${GOSM_WITH_MUMPS}")
