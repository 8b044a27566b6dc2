# The readers of meshes and speed tables. Programs that need them add this
# folder, inside gosm's build or against an installed gosm.

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(gosm_mesh_io STATIC ${sources})
deal_ii_setup_target(gosm_mesh_io)
target_link_libraries(gosm_mesh_io gosm::gosm)
target_compile_features(gosm_mesh_io PUBLIC cxx_std_17)

# The link gives <mesh_io/mesh.h>, and keeps the library's folders out of sight.
file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/include")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${CMAKE_CURRENT_BINARY_DIR}/include/mesh_io" SYMBOLIC)
target_include_directories(gosm_mesh_io PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/include")

# It is a library of its own on macOS.
find_package(Iconv REQUIRED)
target_link_libraries(gosm_mesh_io ${Iconv_LIBRARIES})
