# What gosm needs of deal.II. This file serves both the build and the installed
# package.

set(GOSM_DEAL_II_FEATURES COMPLEX_VALUES LAPACK METIS MPI TRILINOS UMFPACK)

# A sentence that names those of the given features that deal.II lacks, or an
# empty string.
function(gosm_describe_missing_features result)
  set(missing "")
  foreach(feature IN LISTS ARGN)
    if(NOT DEAL_II_WITH_${feature})
      list(APPEND missing DEAL_II_WITH_${feature})
    endif()
  endforeach()
  if(missing)
    list(JOIN missing ", " missing)
    string(CONCAT missing
      "The deal.II in ${DEAL_II_PATH} was configured without ${missing}. Rebuild it "
      "with that switched on, or choose another one with -DDEAL_II_DIR=/path/to/deal.II.")
  endif()
  set(${result} "${missing}" PARENT_SCOPE)
endfunction()
