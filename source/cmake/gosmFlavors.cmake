# deal.II's debug and release libraries cannot be mixed, so gosm comes in the
# same two flavors, gosm::debug and gosm::release. The target gosm::gosm stands
# for the one that matches the target that links it. This file serves both the
# build and the installed package.

# All targets that are defined in a directory or below it.
function(gosm_list_targets result directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    gosm_list_targets(below "${child}")
    list(APPEND targets ${below})
  endforeach()
  set(${result} ${targets} PARENT_SCOPE)
endfunction()

# The flavor that deal_ii_setup_target() picks when it is not given one.
function(gosm_default_flavor result)
  if(DEAL_II_BUILD_TYPE STREQUAL "Debug"
     OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
    set(${result} debug PARENT_SCOPE)
  else()
    set(${result} release PARENT_SCOPE)
  endif()
endfunction()

# Notes in the property GOSM_FLAVOR which deal.II library each target links,
# and refuses a target for which there is no gosm.
function(gosm_match_flavors)
  foreach(name available default debug_deal_ii release_deal_ii)
    get_property(${name} GLOBAL PROPERTY gosm_${name})
  endforeach()
  gosm_list_targets(targets "${CMAKE_SOURCE_DIR}")
  foreach(target IN LISTS targets)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    set(flavor ${default})
    foreach(candidate debug release)
      if("${${candidate}_deal_ii}" IN_LIST libraries)
        set(flavor ${candidate})
        set_target_properties(${target} PROPERTIES GOSM_FLAVOR ${flavor})
      endif()
    endforeach()
    if("gosm::gosm" IN_LIST libraries AND NOT flavor IN_LIST available)
      string(REPLACE "debug" "Debug" build_type "${available}")
      string(REPLACE "release" "Release" build_type "${build_type}")
      message(FATAL_ERROR
        "Debug/release mismatch: the target \"${target}\" uses deal.II's ${flavor} library, "
        "but only gosm's ${available} library is there. Configure this project with "
        "-DCMAKE_BUILD_TYPE=${build_type}, or build and install gosm with "
        "-DCMAKE_BUILD_TYPE=DebugRelease to have both.")
    endif()
  endforeach()
endfunction()

# Makes an interface target link the matching one of the flavors that follow.
function(gosm_link_matching_flavor interface)
  gosm_default_flavor(default)
  set(noted "$<TARGET_PROPERTY:GOSM_FLAVOR>")
  set(wanted "$<IF:$<BOOL:${noted}>,${noted},${default}>")
  foreach(flavor IN LISTS ARGN)
    target_link_libraries(${interface} INTERFACE
      "$<$<STREQUAL:${wanted},${flavor}>:gosm::${flavor}>")
  endforeach()

  # The application's targets do not exist yet, so they are looked at last.
  set_property(GLOBAL PROPERTY gosm_available ${ARGN})
  set_property(GLOBAL PROPERTY gosm_default ${default})
  set_property(GLOBAL PROPERTY gosm_debug_deal_ii ${DEAL_II_TARGET_DEBUG})
  set_property(GLOBAL PROPERTY gosm_release_deal_ii ${DEAL_II_TARGET_RELEASE})
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL gosm_match_flavors)
endfunction()
