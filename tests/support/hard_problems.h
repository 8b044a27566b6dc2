#ifndef GOSM_TESTS_SUPPORT_HARD_PROBLEMS_H
#define GOSM_TESTS_SUPPORT_HARD_PROBLEMS_H

#include <benchmark/problems/hard_models.h>
#include <support/experiment.h>

namespace tests
{
  struct HardProblem : HardModel
  {
    /** Default options, and at most 500 steps. */
    Settings
    settings(const Model &sized) const
    {
      Settings result;
      result.step_limit = 500;
      if (has_one_wavenumber)
        result.wavenumber = sized.wavenumber();
      return result;
    }
  };

  inline std::vector<HardProblem>
  hard_problems()
  {
    std::vector<HardProblem> all;
    for (const HardModel &hard : hard_models())
      all.push_back({hard});
    return all;
  }
} // namespace tests

#endif
