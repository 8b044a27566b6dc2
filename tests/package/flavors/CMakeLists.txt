# One small program for each way of choosing deal.II's flavor.
#   FLAVORS      those to ask for by name, besides the build type's
#   GOSM_SOURCE  a checkout to add as a subproject, in place of the package
cmake_minimum_required(VERSION 3.14)

find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(flavors CXX)

if(GOSM_SOURCE)
  include(CTest)
  add_subdirectory("${GOSM_SOURCE}" gosm)
else()
  find_package(gosm 0.2 REQUIRED)
endif()

add_executable(default has_mumps.cc)
deal_ii_setup_target(default)
target_link_libraries(default gosm::gosm)

foreach(flavor IN LISTS FLAVORS)
  string(TOUPPER ${flavor} annotation)
  add_executable(named_${flavor} has_mumps.cc)
  deal_ii_setup_target(named_${flavor} ${annotation})
  target_link_libraries(named_${flavor} gosm::gosm)
endforeach()
