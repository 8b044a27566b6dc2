#ifndef GOSM_STRATEGY_SUMMARIZE_H
#define GOSM_STRATEGY_SUMMARIZE_H

#include <policy/problem_summary.h>
#include <system/problem.h>

namespace gosm::internal
{
  /** Collective. */
  ProblemSummary
  summarize(const Problem &problem);

  /** The same for two problems if they have the same cells and unknowns on this
   * rank. */
  std::uint64_t
  fingerprint_of_mesh(const Problem &problem);
} // namespace gosm::internal

#endif
