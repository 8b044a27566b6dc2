# Fails if a file of the library includes one from a folder above its own, or if
# the program or its readers include one of the library's private headers.
# Usage: cmake -P check_layers.cmake

cmake_minimum_required(VERSION 3.21)
set(outside_the_library acoustics mesh_io)
set(layers_from_the_top ${outside_the_library}
  api adapter strategy sweep refinement schwarz balancing whole policy coarse splitting waves system
  decomposition compression direct krylov interface parallel base)

cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH root)
file(GLOB_RECURSE files RELATIVE "${root}" "${root}/*.h" "${root}/*.cc")
foreach(file IN LISTS files)
  string(REGEX REPLACE "/.*" "" folder "${file}")
  list(FIND layers_from_the_top "${folder}" depth)
  if(depth EQUAL -1)
    message(SEND_ERROR "source/${file} is in none of the layers that ${CMAKE_CURRENT_LIST_FILE} lists.")
  endif()
  file(STRINGS "${root}/${file}" includes REGEX "^# *include *[<\"][a-z_.]+/")
  foreach(line IN LISTS includes)
    string(REGEX REPLACE ".*[<\"]([a-z_.]+)/.*" "\\1" included "${line}")
    list(FIND layers_from_the_top "${included}" included_depth)
    if(included STREQUAL ".." OR (included_depth GREATER -1 AND included_depth LESS depth))
      message(SEND_ERROR "source/${file} has \"${line}\", but may include only folders below ${folder}/.")
    elseif(folder IN_LIST outside_the_library AND included_depth GREATER -1
           AND NOT included IN_LIST outside_the_library)
      message(SEND_ERROR "source/${file} has \"${line}\", but may include only the public headers of gosm.")
    endif()
  endforeach()
endforeach()
