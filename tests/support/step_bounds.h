#ifndef GOSM_TESTS_SUPPORT_STEP_BOUNDS_H
#define GOSM_TESTS_SUPPORT_STEP_BOUNDS_H

#include <string>

// Beside NAME.cc, the table NAME.steps bounds the steps of each solve, for each
// number of ranks. A run writes its counts to the file `steps`, from which
// tests/refresh-steps makes the tables. A solve without a bound fails.
namespace tests
{
  /** Read the table of a test, whose @p program is NAME.debug or NAME.release.
   */
  void
  read_step_bounds(const std::string &source_directory,
                   const std::string &program);

  /** The names that follow belong to this case. */
  void
  begin_steps_of_case(const std::string &case_name);

  /** Record @p steps. Returns a complaint, or nothing if they are in bound. */
  std::string
  excess_of_steps(const std::string &name, unsigned int steps);
} // namespace tests

#endif
