# What gosm and its examples need of deal.II. This file serves both the build
# and the installed package.

set(GOSM_DEAL_II_FEATURES WITH_LAPACK WITH_METIS WITH_MPI WITH_TRILINOS WITH_UMFPACK)

# The names of those of the given features, such as WITH_P4EST, that deal.II
# lacks, separated by commas.
function(gosm_list_missing_features result)
  set(missing "")
  foreach(feature IN LISTS ARGN)
    if(NOT DEAL_II_${feature})
      list(APPEND missing DEAL_II_${feature})
    endif()
  endforeach()
  list(JOIN missing ", " missing)
  set(${result} "${missing}" PARENT_SCOPE)
endfunction()

# The same as a sentence with the remedy, or an empty string.
function(gosm_describe_missing_features result)
  gosm_list_missing_features(missing ${ARGN})
  if(missing)
    string(CONCAT missing
      "The deal.II in ${DEAL_II_PATH} was configured without ${missing}. Rebuild it "
      "with that switched on, or choose another one with -DDEAL_II_DIR=/path/to/deal.II.")
  endif()
  set(${result} "${missing}" PARENT_SCOPE)
endfunction()

# Says in one line that something is left out, and notes that for the scripts.
function(gosm_report_skipped name reason)
  message(STATUS "gosm: skipping ${name}: ${reason}")
  set_property(GLOBAL APPEND_STRING PROPERTY gosm_skipped "${name}: ${reason}\n")
endfunction()

# Leaves the calling file or function if deal.II lacks one of the features that
# follow. In a project that consists of nothing else, that is an error.
macro(gosm_skip_without name)
  gosm_list_missing_features(gosm_missing ${ARGN})
  if(gosm_missing AND CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
    gosm_describe_missing_features(gosm_missing ${ARGN})
    message(FATAL_ERROR "${name} cannot be built. ${gosm_missing}")
  elseif(gosm_missing)
    gosm_report_skipped("${name}" "deal.II was configured without ${gosm_missing}.")
    return()
  endif()
endmacro()
