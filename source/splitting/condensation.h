#ifndef GOSM_SPLITTING_CONDENSATION_H
#define GOSM_SPLITTING_CONDENSATION_H

#include <system/problem.h>

namespace gosm::internal
{
  /**
   * Whether an assembled matrix is CᵀAC or CᴴAC, for an A that is about
   * symmetric. Where the entries do not tell, it is as stated. Collective.
   */
  Condensation
  find_condensation(const Problem &problem);
} // namespace gosm::internal

#endif
