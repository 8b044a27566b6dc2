# Compiler and linker settings that the library, examples and tests share.

# lld and mold link several times faster than the others.
if(NOT GOSM_DEAL_II_LINKER MATCHES "^(lld|mold)$")
  check_linker_flag(CXX -fuse-ld=lld GOSM_HAVE_LLD)
endif()

if(GOSM_USE_CCACHE)
  find_program(GOSM_CCACHE ccache REQUIRED)
  # Without this sloppiness ccache passes over whatever uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER
    env CCACHE_SLOPPINESS=pch_defines,time_macros "${GOSM_CCACHE}")
endif()

set(GOSM_SANITIZER_FLAGS "")
if(GOSM_SANITIZE AND GOSM_SANITIZE_THREADS)
  message(FATAL_ERROR
    "GOSM_SANITIZE and GOSM_SANITIZE_THREADS exclude each other. Use a build tree for each.")
elseif(GOSM_SANITIZE)
  set(GOSM_SANITIZER_FLAGS -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
elseif(GOSM_SANITIZE_THREADS)
  set(GOSM_SANITIZER_FLAGS -fsanitize=thread)
endif()
if(GOSM_SANITIZER_FLAGS)
  add_library(gosm_sanitizer_hooks OBJECT EXCLUDE_FROM_ALL tests/driver/sanitizer_hooks.cc)
  if(GOSM_SANITIZE_THREADS AND DEAL_II_WITH_TBB)
    target_compile_definitions(gosm_sanitizer_hooks PRIVATE GOSM_SERIAL_TBB)
    target_include_directories(gosm_sanitizer_hooks SYSTEM PRIVATE ${GOSM_DEAL_II_INCLUDE_DIRS})
  endif()
endif()

# Applies the GOSM_* options to a target that deal.II has set up.
function(gosm_apply_options target)
  get_target_property(sources ${target} SOURCES)
  list(LENGTH sources n_sources)
  if(GOSM_UNITY_BUILD AND n_sources GREATER 1)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
  endif()
  target_compile_options(${target} PRIVATE ${GOSM_DEAL_II_EXTRA_FLAGS})
  if(GOSM_WERROR)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(GOSM_SANITIZER_FLAGS)
    # Instrumented code compiles slowly at deal.II's level of optimisation.
    target_compile_options(${target} PRIVATE ${GOSM_SANITIZER_FLAGS} -fno-omit-frame-pointer
      -O1 -fno-unroll-loops -fno-unroll-all-loops)
    # An index past a vector's size may be within its allocation.
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC ${GOSM_SANITIZER_FLAGS})
    get_target_property(type ${target} TYPE)
    if(type STREQUAL "EXECUTABLE")
      target_sources(${target} PRIVATE $<TARGET_OBJECTS:gosm_sanitizer_hooks>)
    endif()
  endif()
  if(NOT GOSM_DEBUG_INFO)
    gosm_drop_debug_info(${target})
  endif()
  if(GOSM_HAVE_LLD)
    gosm_append_linker_flag(${target} -fuse-ld=lld)
  endif()
endfunction()

# Debug information takes a good part of the compile time. The sanitizers'
# reports need line numbers, though.
function(gosm_drop_debug_info target)
  if(GOSM_SANITIZER_FLAGS)
    target_compile_options(${target} PRIVATE -g1)
  else()
    target_compile_options(${target} PRIVATE -g0)
  endif()
endfunction()

# Sets up a target for a flavor of deal.II, whose flags it does not pass on.
function(gosm_setup_target target flavor)
  string(TOUPPER ${flavor} build)
  deal_ii_setup_target(${target} ${build})
  set_target_properties(${target} PROPERTIES
    INTERFACE_COMPILE_OPTIONS "" INTERFACE_COMPILE_DEFINITIONS "" INTERFACE_LINK_LIBRARIES "")
  target_compile_features(${target} PUBLIC cxx_std_17)
  gosm_apply_options(${target})
endfunction()

# Lets a target include the library's private headers.
function(gosm_use_private_headers target)
  target_include_directories(${target} PRIVATE
    "${gosm_SOURCE_DIR}/include" "${gosm_SOURCE_DIR}/source")
  if(GOSM_WITH_MUMPS)
    target_compile_definitions(${target} PRIVATE GOSM_WITH_MUMPS)
    target_include_directories(${target} SYSTEM PRIVATE "${GOSM_MUMPS_INCLUDE_DIR}")
  endif()
endfunction()

# Adds a target that only precompiles the headers that follow, for others to
# reuse. They must have the same flags, but may define more macros.
function(gosm_add_precompiled_header target flavor)
  set(source "${gosm_BINARY_DIR}/empty.cc")
  file(CONFIGURE OUTPUT "${source}" CONTENT "")
  add_library(${target} OBJECT EXCLUDE_FROM_ALL "${source}")
  gosm_setup_target(${target} ${flavor})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  list(TRANSFORM ARGN REPLACE "(.+)" "<\\1>")
  target_precompile_headers(${target} PRIVATE ${ARGN})
endfunction()
