#ifndef GOSM_SPLITTING_ASSEMBLE_SYSTEM_H
#define GOSM_SPLITTING_ASSEMBLE_SYSTEM_H

#include <system/problem.h>
#include <system/split_system.h>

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

  /**
   * Give the blocks the values of another @p problem that comes by the same
   * cells, which is far quicker. If these do not fit the blocks' pattern, or
   * have no model, it returns false, and the blocks are void. Collective.
   */
  bool
  refill_system(SplitSystem &system, const Problem &problem);
} // namespace gosm::internal

#endif
