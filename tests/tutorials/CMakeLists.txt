# Runs each tutorial at a tiny size. The programs check their own answers.

if(NOT GOSM_BUILD_EXAMPLES)
  return()
endif()

# tutorial_test(NAME success|failure [RANKS n] [THROUGH script]
#               RUN step-N arguments... PRINTS patterns...)
function(tutorial_test name outcome)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "RANKS;THROUGH" "RUN;PRINTS")
  list(POP_FRONT arg_RUN target)
  if(NOT TARGET ${target})
    return()
  endif()
  set(command $<TARGET_FILE:${target}> ${arg_RUN})
  if(arg_RANKS)
    set(command "${DEAL_II_MPIEXEC}" ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${arg_RANKS}
      ${DEAL_II_MPIEXEC_PREFLAGS} ${command})
  else()
    set(arg_RANKS 1)
  endif()

  file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  add_test(NAME tutorials/${name}
    COMMAND "${here}/expect.sh" ${outcome} ${arg_PRINTS} -- ${arg_THROUGH} ${command}
    WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  gosm_register_test(tutorials/${name} RANKS ${arg_RANKS} TARGETS ${target})
endfunction()

set(here "${CMAKE_CURRENT_SOURCE_DIR}")
set(under_30_steps "^ *[12]?[0-9] steps on")
set(under_40_steps "^ *[1-3]?[0-9] steps on")
# gosm solves the tiniest problems directly, which would test little.
set(several_subdomains "([2-9]|[1-9][0-9]) subdomains")

# A copy of one of step-1's own parameter files, on a coarse mesh.
function(shrink name)
  set(original "${gosm_SOURCE_DIR}/examples/step-1/${name}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${original}")
  file(READ "${original}" text)
  list(JOIN ARGN "\n" changes)
  file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/${name}"
    "${text}set Mesh size = 0.06\nset Wavelength = 0.8\n${changes}\n")
endfunction()
shrink(step-1.prm "set Hard walls = true"
  "subsection Solver" "set Subdomains = 9" "end")
shrink(paper.prm "subsection Solver" "set Subdomains = 6" "end")

tutorial_test(step-1-hard-walls success RANKS 2
  RUN step-1 ../step-1.prm
  PRINTS "${under_30_steps} 9 subdomains" "Check passed" "Wrote solution.vtu")
tutorial_test(step-1-paper success THROUGH "${here}/check_paper_files.sh"
  RUN step-1 ../paper.prm
  PRINTS "${under_30_steps} 6 subdomains" "Check passed: all recycled")
tutorial_test(step-2 success
  RUN step-2 --cells 20
  PRINTS "${under_40_steps} ${several_subdomains}"
         "Check passed: the relative difference"
         "^  [0-9] steps of SolverFGMRES" "Check passed: the relative residual")
add_test(NAME tutorials/snippet
  COMMAND "${here}/check_snippet.sh" examples/step-2/step-2.cc README.md doc/using.md
  WORKING_DIRECTORY "${gosm_SOURCE_DIR}")
gosm_register_test(tutorials/snippet TARGETS step-2)
tutorial_test(step-3 success RANKS 3
  RUN step-3 --wavenumber 1.5 --refinements 2 --cycles 3 --max-error 0.03
  PRINTS "^  ([0-9]|1[01]) steps, error 0.01"
         "Check passed" "Wrote sphere.vtu")
# Many hanging nodes on a small mesh: the factorisation is forecast to win.
tutorial_test(step-3-graded success
  RUN step-3 --wavenumber 4 --refinements 2 --cycles 3 --max-error 1
  PRINTS "^  [1-3] steps, error 0.1" "Check passed")
tutorial_test(step-4 success
  RUN step-4
  PRINTS "by earlier-solutions" "Check passed" "Wrote plug.csv")
tutorial_test(step-5-maxwell success RANKS 3
  RUN step-5 --length 2 --max-error 0.016
  PRINTS "${under_30_steps} ${several_subdomains}"
         "Check passed" "Wrote waveguide.vtu")
tutorial_test(step-6 success
  RUN step-6 --cells 12 --frequency 100 --modes 4
  PRINTS "solve 10: [12]?[0-9] steps of schwarz" "Check passed" "Wrote modes.vtu")
tutorial_test(sweep-benchmark success
  RUN sweep-benchmark --cells 1 --frequencies 65
  PRINTS "^driver: .* by earlier-solutions" "Check passed")

# The programs' own checks fail on meshes that are too coarse.
tutorial_test(step-3-too-coarse failure
  RUN step-3 --refinements 1 --cycles 1
  PRINTS "^step-3: the relative error is .* Raise --refinements")
tutorial_test(step-5-too-coarse failure RANKS 2
  RUN step-5 --length=2 --refinements=0 --order=0
  PRINTS "^step-5: the relative error is .* Raise --refinements")
tutorial_test(step-6-too-coarse failure
  RUN step-6 --cells 4
  PRINTS "^step-6: the largest relative error is .* Raise --cells")

# All tutorials share their command line, so each kind of mistake is made once.
tutorial_test(help success RANKS 2
  RUN step-3 --help
  PRINTS "^Usage: step-3" "--wavenumber VALUE")
tutorial_test(unknown-option failure
  RUN step-2 --cels 4
  PRINTS "There is no option '--cels'")
tutorial_test(missing-value failure
  RUN step-2 --cells
  PRINTS "--cells needs a value")
tutorial_test(not-a-whole-number failure
  RUN step-2 --cells 8.5
  PRINTS "--cells takes a whole number from 4 to 100, not '8.5'")
tutorial_test(out-of-range failure
  RUN step-2 --cells -8
  PRINTS "--cells takes a whole number from 4 to 100, not '-8'")
tutorial_test(missing-file failure
  RUN step-1 none.prm
  PRINTS "Cannot read the parameter file 'none.prm'")
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/negative.prm" "set Mesh size = -1\n")
tutorial_test(bad-parameter failure RANKS 2
  RUN step-1 ../negative.prm
  PRINTS "The parameter file is not valid" "Line <1>")
