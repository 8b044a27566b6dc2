#ifndef GOSM_WAVES_SCALING_H
#define GOSM_WAVES_SCALING_H

#include <waves/model_fit.h>

namespace gosm::internal
{
  /**
   * The overall factor of the matrix and its local coefficient, from the
   * complete blocks of @p system. The time convention is left open. Collective.
   */
  Scaling
  find_scaling(const SplitSystem &system, const ModelFit &fit);
} // namespace gosm::internal

#endif
