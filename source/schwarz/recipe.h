#ifndef GOSM_SCHWARZ_RECIPE_H
#define GOSM_SCHWARZ_RECIPE_H

#include <decomposition/decomposition.h>
#include <policy/policy.h>
#include <schwarz/schwarz_settings.h>

namespace gosm::internal
{
  /** The number of subdomains on a rank that suits the Schwarz method. */
  GlobalIndex
  schwarz_subdomains_of_rank(const ProblemSummary &problem);

  /** The method as it should start, and in double precision if that is
   * stronger. */
  std::vector<Offer>
  schwarz_offers(const Options &options, const ProblemSummary &problem);

  /** For subdomains that are a regular grid, or not. */
  SchwarzSettings
  schwarz_settings(const Options        &options,
                   const ProblemSummary &problem,
                   Arrangement           arrangement);
} // namespace gosm::internal

#endif
