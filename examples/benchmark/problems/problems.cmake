# The generator of the problems that the benchmark times and the tests judge.

# Adds the library gosm_problems_<flavor>, unless it exists. Its headers are
# included as <benchmark/problems/model.h>.
function(gosm_add_problems flavor)
  set(target gosm_problems_${flavor})
  if(TARGET ${target})
    return()
  endif()
  file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/*.cc")
  add_library(${target} STATIC EXCLUDE_FROM_ALL ${sources})
  if(COMMAND gosm_setup_target)
    gosm_setup_target(${target} ${flavor})
    gosm_drop_debug_info(${target})
  else()
    deal_ii_setup_target(${target})
  endif()
  # Most of the compile time goes into the same deal.II headers.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(${target}
    PUBLIC "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../.."
    PRIVATE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../../source") # for <mesh_io/gmsh_session.h>
  target_link_libraries(${target} gosm::${flavor})
endfunction()
