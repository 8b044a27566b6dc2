# Finds tests in deal.II's format. deal_ii_pickup_tests() would start the build
# tool from each test, which is unsafe in parallel and does not run a test
# again once it has passed.

find_program(NUMDIFF_EXECUTABLE numdiff HINTS ${NUMDIFF_DIR} PATH_SUFFIXES bin)
mark_as_advanced(NUMDIFF_EXECUTABLE)
if(NOT NUMDIFF_EXECUTABLE)
  message(STATUS "gosm: numdiff was not found; install it before running the tests")
  set(NUMDIFF_EXECUTABLE numdiff)
endif()

# What the problems and reference solutions of tests/support need of deal.II.
set(GOSM_TEST_FEATURES WITH_COMPLEX_VALUES WITH_P4EST WITH_PETSC)

set(short_set "${CMAKE_CURRENT_LIST_DIR}/short_set.txt")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${short_set}")
file(STRINGS "${short_set}" GOSM_SHORT_TESTS REGEX "^[^#]")

# A test spends its time in the libraries, so its own code needs little tuning.
function(gosm_compile_quickly target flavor)
  gosm_drop_debug_info(${target})
  if(flavor STREQUAL "release")
    target_compile_options(${target} PRIVATE -O1 -fno-unroll-loops -fno-unroll-all-loops)
  endif()
endfunction()

function(gosm_setup_test_target target flavor)
  gosm_setup_target(${target} ${flavor})
  gosm_compile_quickly(${target} ${flavor})
  gosm_use_private_headers(${target})
  target_include_directories(${target} PRIVATE "${gosm_SOURCE_DIR}/tests" "${gosm_SOURCE_DIR}/examples")
  target_precompile_headers(${target} REUSE_FROM gosm_test_headers_${flavor})
endfunction()

# gosm_register_test(<test> [RANKS <n>] TARGETS <target>...)
#
# Gives a test its environment, and says which targets it needs built.
function(gosm_register_test test)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" RANKS TARGETS)
  if(arg_RANKS)
    set_tests_properties(${test} PROPERTIES PROCESSORS ${arg_RANKS})
  endif()
  if(test IN_LIST GOSM_SHORT_TESTS)
    set_property(TEST ${test} APPEND PROPERTY LABELS short)
  endif()
  get_test_property(${test} TIMEOUT timeout)
  if(NOT timeout)
    set_tests_properties(${test} PROPERTIES TIMEOUT ${GOSM_TEST_TIME_LIMIT})
  endif()
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT ${GOSM_TEST_ENVIRONMENT})
  set_property(TEST ${test} APPEND PROPERTY FIXTURES_REQUIRED programs)
  foreach(target IN LISTS arg_TARGETS)
    add_dependencies(gosm_tests ${target})
    set_property(GLOBAL APPEND PROPERTY gosm_test_requirements "${test} ${target}")
  endforeach()
endfunction()

# The flavors that the name of an output file allows: none if it asks for a
# feature of gosm or deal.II, as in .with_mumps=on., that this build lacks.
function(gosm_flavors_of_output result output)
  set(flavors ${GOSM_FLAVORS})
  if(output MATCHES "\\.(debug|release)\\.")
    list(FILTER flavors INCLUDE REGEX ${CMAKE_MATCH_1})
  endif()
  string(TOUPPER ${output} output)
  string(REGEX MATCHALL "WITH_[A-Z0-9_]+=[A-Z]+" conditions ${output})
  foreach(condition IN LISTS conditions)
    string(REGEX MATCH "(.*)=(.*)" condition ${condition})
    set(feature GOSM_${CMAKE_MATCH_1})
    if(NOT DEFINED ${feature})
      set(feature DEAL_II_${CMAKE_MATCH_1})
    endif()
    if((${feature} AND NOT CMAKE_MATCH_2) OR (NOT ${feature} AND CMAKE_MATCH_2))
      set(flavors "")
    endif()
  endforeach()
  set(${result} ${flavors} PARENT_SCOPE)
endfunction()

# Adds the test for one output file and flavor, and its program if that is new.
function(gosm_add_output_test source_directory output flavor)
  cmake_path(GET source_directory FILENAME category)
  string(REGEX REPLACE "\\..*" "" name ${output})
  set(binary_directory "${gosm_BINARY_DIR}/tests/${category}/${name}.${flavor}")

  set(program ${category}.${name}.${flavor})
  if(NOT TARGET ${program})
    add_executable(${program} EXCLUDE_FROM_ALL "${source_directory}/${name}.cc")
    gosm_setup_test_target(${program} ${flavor})
    target_link_libraries(${program} ${ARGN} gosm_test_support_${flavor} gosm::${flavor})
    target_compile_definitions(${program} PRIVATE "SOURCE_DIR=\"${source_directory}\"")
    set_target_properties(${program} PROPERTIES
      OUTPUT_NAME ${name}.${flavor} RUNTIME_OUTPUT_DIRECTORY "${binary_directory}")
  endif()

  set(test ${category}/${name})
  set(command $<TARGET_FILE:${program}>)
  set(n_ranks 1)
  set(run serial)
  if(output MATCHES "\\.(mpirun=([0-9]+))\\.")
    set(run ${CMAKE_MATCH_1})
    set(n_ranks ${CMAKE_MATCH_2})
    string(APPEND test .${run})
    set(command "${DEAL_II_MPIEXEC}" ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${n_ranks}
      ${DEAL_II_MPIEXEC_PREFLAGS} ${command} ${DEAL_II_MPIEXEC_POSTFLAGS})
  endif()
  add_test(NAME ${test}.${flavor}
    COMMAND sh "${gosm_SOURCE_DIR}/tests/driver/compare" "${binary_directory}/${run}"
      "${source_directory}/${output}" "${NUMDIFF_EXECUTABLE}"
      "${DEAL_II_PATH}/${DEAL_II_SHARE_RELDIR}/scripts/normalize.pl" ${command})
  set_tests_properties(${test}.${flavor} PROPERTIES LABELS "${category};${flavor}")
  gosm_register_test(${test}.${flavor} RANKS ${n_ranks} TARGETS ${program})
endfunction()

# The same for several flavors, unless the program needs Gmsh and there is none.
function(gosm_add_output_tests source_directory output flavors)
  cmake_path(GET source_directory FILENAME category)
  string(REGEX REPLACE "\\..*" "" name ${output})
  file(STRINGS "${source_directory}/${name}.cc" uses_gmsh REGEX "^# *include <.*gmsh")
  if(uses_gmsh)
    gosm_skip_without(tests/${category}/${name} GMSH_WITH_API)
  endif()
  foreach(flavor IN LISTS flavors)
    gosm_add_output_test("${source_directory}" ${output} ${flavor} ${ARGN})
  endforeach()
endfunction()

# gosm_pickup_tests([FOLDER <folder>] [RELEASE_ONLY] [LIBRARIES <library>...])
#
# Adds a test for each name[.mpirun=N][.debug|.release][.with_X=on|off].output
# in the current directory, or in a folder of it.
function(gosm_pickup_tests)
  cmake_parse_arguments(PARSE_ARGV 0 arg RELEASE_ONLY FOLDER LIBRARIES)
  get_filename_component(directory "./${arg_FOLDER}" ABSOLUTE)
  cmake_path(GET directory FILENAME category)
  gosm_skip_without(tests/${category} ${GOSM_TEST_FEATURES})
  file(GLOB outputs CONFIGURE_DEPENDS RELATIVE "${directory}" "${directory}/*.output")
  foreach(output IN LISTS outputs)
    gosm_flavors_of_output(flavors ${output})
    if(arg_RELEASE_ONLY)
      list(REMOVE_ITEM flavors debug)
    endif()
    gosm_add_output_tests("${directory}" ${output} "${flavors}" ${arg_LIBRARIES})
  endforeach()
endfunction()
