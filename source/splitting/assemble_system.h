#ifndef GOSM_SPLITTING_ASSEMBLE_SYSTEM_H
#define GOSM_SPLITTING_ASSEMBLE_SYSTEM_H

#include <splitting/problem.h>
#include <splitting/split_system.h>

namespace gosm::internal
{


  /**
   * Fill @p system from the user's rows or cell matrices, and find its scale
   * and time convention. Collective.
   */
  Scaling
  assemble_system(SplitSystem   &system,
                  const Problem &problem,
                  TimeConvention convention);
} // namespace gosm::internal

#endif
