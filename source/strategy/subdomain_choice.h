#ifndef GOSM_STRATEGY_SUBDOMAIN_CHOICE_H
#define GOSM_STRATEGY_SUBDOMAIN_CHOICE_H

#include <decomposition/decomposition.h>
#include <splitting/problem.h>
#include <strategy/settings.h>

namespace gosm::internal
{
  /** Collective. */
  ProblemSummary
  summarize(const Problem &problem);

  /** The subdomains for a problem, which are kept for the next on the same
   * mesh. */
  struct SubdomainChoice
  {
    /** Decompose, unless cells, unknowns and options are the same: true.
     * Collective. */
    bool
    update(const Problem        &problem,
           const ProblemSummary &summary,
           const Options        &options);

    std::unique_ptr<Decomposition> decomposition;
    /** Whether there is one subdomain, of which each rank holds its part. */
    bool          is_direct   = false;
    std::uint64_t fingerprint = 0;
  };
} // namespace gosm::internal

#endif
