# Install rules. Each flavor has files of its own, and the rest is the same for
# both, so that two builds can install into one prefix.

include(CMakePackageConfigHelpers)
set(package_directory "${CMAKE_INSTALL_LIBDIR}/cmake/gosm")

foreach(flavor IN LISTS GOSM_FLAVORS)
  install(TARGETS gosm_${flavor} EXPORT gosm_${flavor})
  install(EXPORT gosm_${flavor} NAMESPACE gosm:: DESTINATION "${package_directory}")
endforeach()
install(DIRECTORY include/gosm TYPE INCLUDE FILES_MATCHING PATTERN "*.h")

configure_file(source/cmake/gosmConfig.cmake.in package/gosmConfig.cmake @ONLY)
# Programs keep compiling; only the soname changes with the minor version.
write_basic_package_version_file(package/gosmConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  "${gosm_BINARY_DIR}/package/gosmConfig.cmake"
  "${gosm_BINARY_DIR}/package/gosmConfigVersion.cmake"
  source/cmake/gosmFeatures.cmake
  source/cmake/gosmFlavors.cmake
  DESTINATION "${package_directory}")

if(TARGET gosm-acoustics)
  file(RELATIVE_PATH to_library "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  if(APPLE)
    set(origin @loader_path)
  else()
    set(origin $ORIGIN)
  endif()
  set_target_properties(gosm-acoustics PROPERTIES
    INSTALL_RPATH "${origin}/${to_library}" INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS gosm-acoustics COMPONENT program)
  install(FILES source/acoustics/gosm-acoustics.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT program)
  install(FILES doc/acoustics.md doc/acoustics-reference.md doc/mesh-files.md
    examples/step-4/lens.geo examples/step-4/lens.prm TYPE DOC COMPONENT program)
  install(DIRECTORY examples/acoustics/ TYPE DOC COMPONENT program FILES_MATCHING REGEX "[.](prm|geo|csv)$")
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "/[.]build/" "${gosm_SOURCE_DIR}/build[^/]*/")
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_PACKAGE_CONTACT "The gosm project")
  set(CPACK_PACKAGE_DESCRIPTION
    "Libraries, headers and CMake package of gosm, which solves Helmholtz, Maxwell
and elastic wave systems by the generalized optimized Schwarz method,
and the program gosm-acoustics, which computes the sound on a mesh.")
  set(CPACK_DEBIAN_PACKAGE_NAME libgosm-dev)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  # What the libraries link is found by dpkg-shlibdeps. It cannot see that the
  # headers need this very deal.II, or that the reference BLAS is too slow.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libdeal.ii-dev (>= ${DEAL_II_VERSION}), libdeal.ii-dev (<< ${DEAL_II_VERSION}.1), libopenblas0")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.21), g++, make, python3-meshio, python3-h5py, python3-netcdf4")
  # deal.II's package does not bring the linker that its flags name.
  if(GOSM_DEAL_II_LINKER MATCHES "^(lld|mold)$")
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", ${GOSM_DEAL_II_LINKER}")
  endif()
  include(CPack)
endif()
