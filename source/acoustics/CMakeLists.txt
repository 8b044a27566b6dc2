# The program gosm-acoustics. Like a user's program, it sees only the public
# headers of gosm.

gosm_skip_without(gosm-acoustics WITH_COMPLEX_VALUES GMSH_WITH_API)
find_path(CAIRO_INCLUDE_DIR cairo/cairo.h)
find_library(CAIRO_LIBRARY cairo)
if(NOT CAIRO_INCLUDE_DIR OR NOT CAIRO_LIBRARY)
  gosm_report_skipped(gosm-acoustics "cairo was not found.")
  return()
endif()

add_subdirectory(../mesh_io mesh_io)

# All but main(), for the tests and the sweep benchmark too.
file(GLOB sources CONFIGURE_DEPENDS */*.cc)
add_library(gosm_acoustics STATIC ${sources})
deal_ii_setup_target(gosm_acoustics)
target_link_libraries(gosm_acoustics gosm::gosm gosm_mesh_io ${CAIRO_LIBRARY})
target_include_directories(gosm_acoustics SYSTEM PUBLIC ${CAIRO_INCLUDE_DIR})

# The link gives <acoustics/...>, and keeps the library's folders out of sight.
file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/include")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_CURRENT_BINARY_DIR}/include/acoustics" SYMBOLIC)
target_include_directories(gosm_acoustics PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/include")

add_executable(gosm-acoustics main.cc)
deal_ii_setup_target(gosm-acoustics)
target_link_libraries(gosm-acoustics gosm_acoustics)
target_compile_definitions(gosm-acoustics PRIVATE GOSM_VERSION="${gosm_VERSION}")

gosm_default_flavor(flavor)
foreach(target gosm_mesh_io gosm_acoustics gosm-acoustics)
  gosm_apply_options(${target})
  if(NOT GOSM_UNITY_BUILD)
    target_precompile_headers(${target} REUSE_FROM gosm_mesh_headers_${flavor})
  endif()
endforeach()
