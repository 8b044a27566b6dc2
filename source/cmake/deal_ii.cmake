# All that the build does differently from one version of deal.II to the next.
# include/gosm/internal/compatibility.h does the same for the code.
#
# Up to 9.4, variables describe deal.II, and from 9.5 on imported targets do.
# Either way this file sets
#   GOSM_DEAL_II_INCLUDE_DIRS  its header folders and those of its dependencies
#   GOSM_DEAL_II_LIBRARIES     the libraries that come with it
#   GOSM_DEAL_II_DEFINITIONS   the macros that its debug flavor needs
#   GOSM_DEAL_II_LINKER        the linker that it asks for, if any

if(NOT TARGET "${DEAL_II_TARGET_RELEASE}" AND NOT TARGET "${DEAL_II_TARGET_DEBUG}")
  include("${DEAL_II_TARGET_CONFIG}")
endif()

# The values of a property on some targets and on all that they link.
function(gosm_collect_property result property)
  set(values "")
  set(seen "")
  set(targets ${ARGN})
  while(targets)
    list(POP_FRONT targets target)
    if(TARGET "${target}" AND NOT target IN_LIST seen)
      list(APPEND seen "${target}")
      get_property(own TARGET "${target}" PROPERTY ${property})
      get_property(linked TARGET "${target}" PROPERTY INTERFACE_LINK_LIBRARIES)
      list(APPEND values ${own})
      list(APPEND targets ${linked})
    endif()
  endwhile()
  list(REMOVE_DUPLICATES values)
  set(${result} ${values} PARENT_SCOPE)
endfunction()

if(DEAL_II_VERSION VERSION_LESS 9.5)
  set(GOSM_DEAL_II_INCLUDE_DIRS ${DEAL_II_INCLUDE_DIRS})
  set(GOSM_DEAL_II_LIBRARIES ${DEAL_II_LIBRARIES_RELEASE} ${DEAL_II_LIBRARIES_DEBUG})
  list(FILTER GOSM_DEAL_II_LIBRARIES EXCLUDE REGEX "/libdeal[._](II|ii)[^/]*$")
  list(REMOVE_DUPLICATES GOSM_DEAL_II_LIBRARIES)
  set(GOSM_DEAL_II_DEFINITIONS ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_DEBUG})
else()
  set(flavors ${DEAL_II_TARGET_RELEASE} ${DEAL_II_TARGET_DEBUG})
  gosm_collect_property(GOSM_DEAL_II_INCLUDE_DIRS INTERFACE_INCLUDE_DIRECTORIES ${flavors})
  gosm_collect_property(GOSM_DEAL_II_LIBRARIES INTERFACE_LINK_LIBRARIES ${flavors})
  gosm_collect_property(GOSM_DEAL_II_DEFINITIONS INTERFACE_COMPILE_DEFINITIONS ${DEAL_II_TARGET_DEBUG})
endif()

set(GOSM_DEAL_II_LINKER "")
if(DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([^ ]+)")
  set(GOSM_DEAL_II_LINKER ${CMAKE_MATCH_1})
endif()

# Programs and libraries can share a precompiled header only if both are
# position independent. Up to 9.4, deal.II's flags see to that.
set(GOSM_DEAL_II_EXTRA_FLAGS "")
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.5)
  set(GOSM_DEAL_II_EXTRA_FLAGS ${CMAKE_CXX_COMPILE_OPTIONS_PIC})
endif()

# Adds a linker flag behind deal.II's own, so that it overrides them.
function(gosm_append_linker_flag target flag)
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    set_property(TARGET ${target} APPEND_STRING PROPERTY LINK_FLAGS " ${flag}")
  else()
    target_link_options(${target} PRIVATE ${flag})
  endif()
endfunction()
