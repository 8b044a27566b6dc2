#ifndef GOSM_TESTS_SUPPORT_HARD_PROBLEMS_H
#define GOSM_TESTS_SUPPORT_HARD_PROBLEMS_H

#include <support/experiment.h>

namespace tests
{
  /** An ordinary problem on which the Schwarz method alone fails or is slow. */
  struct HardProblem
  {
    std::string name;
    /** The problem with this many cells along a side. */
    std::function<Model(unsigned int)> model;
    /** About the smallest size that shows the difficulty. */
    unsigned int small_size = 0;
    /** A size at which a user meets it. */
    unsigned int full_size = 0;
    /** Whether gosm is told one wavenumber, although the medium varies. */
    bool has_one_wavenumber = false;

    /** Default options, and at most 500 steps. */
    Settings
    settings(const Model &model) const;
  };

  std::vector<HardProblem>
  hard_problems();
} // namespace tests

#endif
