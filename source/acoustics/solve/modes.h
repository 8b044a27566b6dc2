#ifndef GOSM_ACOUSTICS_MODES_H
#define GOSM_ACOUSTICS_MODES_H

#include <acoustics/solve/solvers.h>

namespace acoustics
{
  /** Takes a mode's ω, whose imaginary part is negative if it decays, and its
   * shape. */
  using ModeDelivery =
    std::function<void(Complex, const Field &, const Inverse &)>;

  /**
   * Find the solutions of A(ω) x = 0 in the model's band that have a quality
   * factor of at least 2, in ascending order. Collective.
   */
  void
  find_modes(Problem             &problem,
             const gosm::Options &options,
             const ModeDelivery  &deliver);
} // namespace acoustics

#endif
