#ifndef GOSM_SYSTEM_SOFTNESS_H
#define GOSM_SYSTEM_SOFTNESS_H

#include <system/balance.h>

namespace gosm::internal
{
  /**
   * The norm of the inverse of small patches of R A C, which few of this rank's
   * patches exceed. It is large where many fields have almost no energy, as
   * gradients at low frequency. A whole system has to tell which unknowns other
   * ranks have entries of too, by @p is_shared. Not collective.
   */
  double
  softness_of(const System            &system,
              const Balance           &balance,
              const std::vector<bool> &is_shared = {});

  /** Whether the energy of many fields drowns in the rounding of single
   * precision. */
  inline bool
  is_too_soft(const double softness)
  {
    return softness > 1e5;
  }
} // namespace gosm::internal

#endif
