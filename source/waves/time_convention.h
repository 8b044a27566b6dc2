#ifndef GOSM_WAVES_TIME_CONVENTION_H
#define GOSM_WAVES_TIME_CONVENTION_H

#include <system/problem.h>
#include <system/split_system.h>

namespace gosm::internal
{
  /**
   * Whether the complete @p system, over its overall @p factor, is one for
   * exp(+iωt). The rows marked by @p has_phase are left out. Collective.
   *
   * A constant field has no stiffness, so the imaginary part of its energy is
   * absorption alone: negative for exp(-iωt), in a PML too. Rows next to a
   * fixed unknown count as well, as their stiffness has the phase of the
   * factor.
   */
  bool
  absorbs_with_plus_sign(const SplitSystem       &system,
                         const Problem           &problem,
                         const std::vector<bool> &has_phase,
                         Complex                  factor);
} // namespace gosm::internal

#endif
