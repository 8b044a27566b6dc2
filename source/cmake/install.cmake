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
write_basic_package_version_file(package/gosmConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES
  "${gosm_BINARY_DIR}/package/gosmConfig.cmake"
  "${gosm_BINARY_DIR}/package/gosmConfigVersion.cmake"
  source/cmake/gosmFeatures.cmake
  source/cmake/gosmFlavors.cmake
  DESTINATION "${package_directory}")
