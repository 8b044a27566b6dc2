#ifndef GOSM_WHOLE_RECIPES_H
#define GOSM_WHOLE_RECIPES_H

#include <direct/supernodes.h>
#include <policy/policy.h>

namespace gosm::internal
{
  /** The most unknowns of a subtree that compression factorises exactly. */
  inline constexpr Index compression_leaf_size = 2000;

  /** What factorising the whole matrix takes, over all ranks. */
  struct FactorForecast
  {
    FactorCost exact;
    /** Of the subtrees below the first compression. */
    FactorCost leaves;
    bool       is_real = false;
    /** As softness_of() has it; 0 if it is not known. */
    double softness = 0;
    /** Whether it comes from an analysis, whose cost is then spent. */
    bool is_analyzed = false;
  };

  /** From the size and the shape of the problem alone. */
  FactorForecast
  rough_forecast(const ProblemSummary &problem, bool is_symmetric);

  /** The direct solves and the compressions that the options allow. */
  std::vector<Offer>
  algebraic_offers(const Options        &options,
                   const ProblemSummary &problem,
                   const FactorForecast &forecast);
} // namespace gosm::internal

#endif
