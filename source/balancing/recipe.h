#ifndef GOSM_BALANCING_RECIPE_H
#define GOSM_BALANCING_RECIPE_H

#include <balancing/balancing_method.h>
#include <policy/policy.h>

namespace gosm::internal
{
  /** The number of subdomains on a rank that suits balancing. */
  GlobalIndex
  balancing_subdomains_of_rank(const ProblemSummary &problem);

  /** Whether these subdomains' dense blocks are small enough. Collective. */
  bool
  suits_balancing(const Decomposition &decomposition,
                  const MemoryBudget  &budget);

  /** The method as it should start, and in double precision if that is
   * stronger. The @p softness is that of softness_of(), or 0. */
  std::vector<Offer>
  balancing_offers(const Options        &options,
                   const ProblemSummary &problem,
                   double                softness);

  BalancingSettings
  balancing_settings(const Options        &options,
                     const ProblemSummary &problem,
                     double                softness);
} // namespace gosm::internal

#endif
