#ifndef GOSM_STRATEGY_SUBDOMAIN_CHOICE_H
#define GOSM_STRATEGY_SUBDOMAIN_CHOICE_H

#include <decomposition/decomposition.h>
#include <policy/problem_summary.h>
#include <system/problem.h>

namespace gosm::internal
{
  /** The subdomains for a problem, which are kept for the next on the same
   * mesh. */
  struct SubdomainChoice
  {
    /** Decompose, unless the @p mesh's fingerprint and the options are the
     * same: true. Collective. */
    bool
    update(const Problem        &problem,
           std::uint64_t         mesh,
           const ProblemSummary &summary,
           const Options        &options);

    std::unique_ptr<Decomposition> decomposition;
    std::uint64_t                  fingerprint = 0;
  };
} // namespace gosm::internal

#endif
