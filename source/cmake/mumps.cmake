# Looks for complex MUMPS. Sets GOSM_WITH_MUMPS and, if that is on,
# GOSM_MUMPS_INCLUDE_DIR and GOSM_MUMPS_LIBRARIES.

# The folders of those libraries of deal.II whose name matches.
function(gosm_folders_of result pattern)
  set(files ${GOSM_DEAL_II_LIBRARIES})
  list(FILTER files INCLUDE REGEX "/lib${pattern}[^/]*$")
  list(TRANSFORM files REPLACE "/[^/]*$" "")
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# Static libraries do not bring what they need, and may not be fit for a shared one.
function(gosm_check_static_mumps result)
  set(others ${GOSM_DEAL_II_LIBRARIES})
  list(FILTER others INCLUDE REGEX "^(/|-l|[a-z0-9_]+$)")
  set(options -shared -Wl,--no-undefined)
  if(GOSM_DEAL_II_LINKER)
    list(APPEND options -fuse-ld=${GOSM_DEAL_II_LINKER})
  endif()
  set(source "${gosm_BINARY_DIR}/CMakeFiles/uses_mumps.cc")
  file(WRITE "${source}" "#include <cmumps_c.h>\n#include <zmumps_c.h>\n"
    "int main() { cmumps_c(nullptr); zmumps_c(nullptr); }\n")
  try_compile(GOSM_MUMPS_LINKS "${gosm_BINARY_DIR}" "${source}"
    COMPILE_DEFINITIONS -fPIC CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${GOSM_MUMPS_INCLUDE_DIR}"
    LINK_OPTIONS ${options} LINK_LIBRARIES ${ARGN} ${others} OUTPUT_VARIABLE output)
  file(WRITE "${gosm_BINARY_DIR}/static_mumps.log" "${output}")
  set(${result} ${GOSM_MUMPS_LINKS} PARENT_SCOPE)
  unset(GOSM_MUMPS_LINKS CACHE)
endfunction()

# Sets GOSM_MUMPS_LIBRARIES, or else says in a sentence what is wrong.
function(gosm_find_mumps obstacle)
  # A program can hold only one MUMPS, so if deal.II links one, no other is taken.
  gosm_folders_of(folders "(.mumps|mumps_common)")
  set(only_there NO_DEFAULT_PATH)
  if(NOT folders)
    gosm_folders_of(petsc_folders petsc)
    set(folders ${MUMPS_DIR} $ENV{MUMPS_DIR} ${petsc_folders} ${PETSC_DIR} $ENV{PETSC_DIR})
    set(only_there "")
  endif()
  find_library(GOSM_ZMUMPS_LIBRARY zmumps HINTS ${folders} PATH_SUFFIXES lib lib64 ${only_there})
  mark_as_advanced(GOSM_ZMUMPS_LIBRARY)
  if(NOT GOSM_ZMUMPS_LIBRARY)
    if(only_there)
      list(GET folders 0 folder)
      set(${obstacle} "The MUMPS that deal.II links, in ${folder}, has no libzmumps." PARENT_SCOPE)
    else()
      set(${obstacle} "There is no libzmumps." PARENT_SCOPE)
    endif()
    return()
  endif()

  cmake_path(GET GOSM_ZMUMPS_LIBRARY PARENT_PATH folder)
  find_library(GOSM_CMUMPS_LIBRARY cmumps HINTS "${folder}" NO_DEFAULT_PATH)
  cmake_path(GET folder PARENT_PATH prefix)
  find_path(GOSM_MUMPS_INCLUDE_DIR zmumps_c.h
    HINTS "${prefix}" ${MUMPS_DIR} $ENV{MUMPS_DIR} ${GOSM_DEAL_II_INCLUDE_DIRS}
    PATH_SUFFIXES include include/mumps include/MUMPS)
  mark_as_advanced(GOSM_CMUMPS_LIBRARY GOSM_MUMPS_INCLUDE_DIR)
  if(NOT GOSM_CMUMPS_LIBRARY OR NOT GOSM_MUMPS_INCLUDE_DIR)
    set(${obstacle} "The MUMPS in ${folder} lacks libcmumps or zmumps_c.h." PARENT_SCOPE)
    return()
  endif()

  file(STRINGS "${GOSM_MUMPS_INCLUDE_DIR}/zmumps_c.h" version REGEX "define +MUMPS_VERSION +\"")
  string(REGEX MATCH "[0-9]+[.][0-9.]+" version "${version}")
  if("${version}" VERSION_LESS 5.4)
    set(${obstacle} "The MUMPS in ${folder} has version ${version}, and gosm needs 5.4 or later."
      PARENT_SCOPE)
    return()
  endif()

  set(libraries "${GOSM_ZMUMPS_LIBRARY}" "${GOSM_CMUMPS_LIBRARY}")
  if(GOSM_ZMUMPS_LIBRARY MATCHES "[.]a$")
    foreach(name mumps_common pord esmumps scalapack)
      if(EXISTS "${folder}/lib${name}.a")
        list(APPEND libraries "${folder}/lib${name}.a")
      endif()
    endforeach()
    gosm_check_static_mumps(links ${libraries})
    if(NOT links)
      list(APPEND libraries gfortran)
      gosm_check_static_mumps(links ${libraries})
    endif()
    if(NOT links)
      string(CONCAT text "The static MUMPS in ${folder} cannot go into a shared library: it was "
        "compiled without -fPIC, or needs a library that deal.II does not link "
        "(see ${gosm_BINARY_DIR}/static_mumps.log).")
      set(${obstacle} "${text}" PARENT_SCOPE)
      return()
    endif()
  endif()
  set(GOSM_MUMPS_LIBRARIES ${libraries} PARENT_SCOPE)
  set(${obstacle} "" PARENT_SCOPE)
endfunction()

set(GOSM_WITH_MUMPS AUTO CACHE STRING "Use complex MUMPS: ON, OFF, or AUTO for whenever it is found")
set(mumps_wish "${GOSM_WITH_MUMPS}")
set(obstacle "GOSM_WITH_MUMPS is off.")
set(remedy "")
if(mumps_wish)
  gosm_find_mumps(obstacle)
  set(remedy " Install MUMPS 5.4 or later with complex arithmetic, and pass -DMUMPS_DIR=/its/prefix.")
endif()

if(NOT obstacle)
  set(GOSM_WITH_MUMPS ON)
else()
  # What was refused must not hide a MUMPS that is named later.
  foreach(name ZMUMPS_LIBRARY CMUMPS_LIBRARY MUMPS_INCLUDE_DIR)
    unset(GOSM_${name} CACHE)
  endforeach()
  if(mumps_wish AND NOT mumps_wish STREQUAL "AUTO")
    message(FATAL_ERROR "GOSM_WITH_MUMPS is on, but complex MUMPS cannot be used. "
      "${obstacle}${remedy} To do without it, pass -DGOSM_WITH_MUMPS=OFF.")
  endif()
  set(GOSM_WITH_MUMPS OFF)
  message(WARNING "gosm: building WITHOUT MUMPS, so large runs on several ranks will be SLOW. "
    "The coarse problem and the direct fall-back are then factorized on rank 0 alone, and "
    "there is no low-rank fall-back. ${obstacle}${remedy}")
endif()
