# Every folder with a CMakeLists.txt is an example, which also builds alone
# against an installed gosm.

file(GLOB examples CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */CMakeLists.txt)
list(TRANSFORM examples REPLACE "/.*" "")
foreach(example IN LISTS examples)
  add_subdirectory(${example})
endforeach()

gosm_default_flavor(flavor)
gosm_list_targets(targets "${CMAKE_CURRENT_SOURCE_DIR}")
foreach(target IN LISTS targets)
  get_target_property(type ${target} TYPE)
  if(NOT type MATCHES "UTILITY|INTERFACE_LIBRARY")
    gosm_apply_options(${target})
    get_target_property(own_headers ${target} PRECOMPILE_HEADERS)
    get_target_property(reused_headers ${target} PRECOMPILE_HEADERS_REUSE_FROM)
    if(NOT GOSM_UNITY_BUILD AND NOT own_headers AND NOT reused_headers)
      target_precompile_headers(${target} REUSE_FROM gosm_mesh_headers_${flavor})
    endif()
  endif()
endforeach()

add_custom_target(gosm_examples)
foreach(example IN LISTS examples)
  if(TARGET ${example})
    add_dependencies(gosm_examples ${example})
  endif()
endforeach()

# For examples/run: the launcher of the MPI that deal.II links.
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/mpiexec.txt" "${DEAL_II_MPIEXEC}\n")
