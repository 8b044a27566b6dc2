# Prints the flags that clang needs to read deal.II's headers, one to a line.

find_package(deal.II 9.4 REQUIRED QUIET HINTS $ENV{DEAL_II_DIR})
list(REMOVE_ITEM DEAL_II_INCLUDE_DIRS /usr/include)
list(TRANSFORM DEAL_II_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE flags)
foreach(macro IN LISTS DEAL_II_USER_DEFINITIONS DEAL_II_USER_DEFINITIONS_DEBUG)
  list(APPEND flags -D${macro})
endforeach()
list(JOIN flags "\n" flags)
execute_process(COMMAND "${CMAKE_COMMAND}" -E echo "${flags}")
