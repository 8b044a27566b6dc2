# An application as the manual describes it.
cmake_minimum_required(VERSION 3.13)

find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(app CXX)
find_package(gosm 0.1 REQUIRED) # The oldest release, which each later one serves.
add_executable(app app.cc)
deal_ii_setup_target(app)
target_link_libraries(app gosm::gosm)
