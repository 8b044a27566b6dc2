#ifndef GOSM_TESTS_SUPPORT_RESCALED_DRAWS_H
#define GOSM_TESTS_SUPPORT_RESCALED_DRAWS_H

#include <vector>

namespace tests
{
  /**
   * For each seed, solve a random problem in random units, and judge each field
   * in each region against UMFPACK's solution in the original units. Ten seeds
   * in a row share their mesh and equation. Collective.
   */
  void
  check_rescaled_problems(const std::vector<unsigned int> &seeds);
} // namespace tests

#endif
