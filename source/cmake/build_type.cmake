# Turns the build type of a top-level build into the list GOSM_FLAVORS.

# deal.II makes an application a debug build unless told otherwise, so an
# installation is complete only with every flavor that deal.II has.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE "${DEAL_II_BUILD_TYPE}" CACHE STRING
    "Release, Debug, or DebugRelease for both libraries" FORCE)
endif()
if(NOT CMAKE_BUILD_TYPE MATCHES "^(Debug|Release|DebugRelease)$")
  message(FATAL_ERROR
    "CMAKE_BUILD_TYPE is \"${CMAKE_BUILD_TYPE}\". Like deal.II, gosm knows "
    "Release, Debug and DebugRelease (both libraries).")
endif()
if(NOT DEAL_II_BUILD_TYPE MATCHES "${CMAKE_BUILD_TYPE}")
  message(FATAL_ERROR
    "Debug/release mismatch: CMAKE_BUILD_TYPE is ${CMAKE_BUILD_TYPE}, but the deal.II "
    "in ${DEAL_II_PATH} has only its ${DEAL_II_BUILD_TYPE} library. "
    "Pass -DCMAKE_BUILD_TYPE=${DEAL_II_BUILD_TYPE}.")
endif()
deal_ii_initialize_cached_variables()

if(CMAKE_BUILD_TYPE STREQUAL "DebugRelease")
  set(GOSM_FLAVORS release debug)
  # Whatever is built only once, such as the examples, is optimized.
  set(CMAKE_BUILD_TYPE Release)
else()
  string(TOLOWER "${CMAKE_BUILD_TYPE}" GOSM_FLAVORS)
endif()
