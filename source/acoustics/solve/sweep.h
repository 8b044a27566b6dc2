#ifndef GOSM_ACOUSTICS_SWEEP_H
#define GOSM_ACOUSTICS_SWEEP_H

#include <acoustics/solve/solution.h>

namespace acoustics
{
  /** A run of up to so many frequencies reports on each, and keeps all its
   * fields. */
  constexpr std::size_t short_run = 10;

  /**
   * Takes the outcome of the frequency with a number: the solution, or null if
   * there is none, and the largest relative residual of each step.
   */
  using Delivery = std::function<
    void(std::size_t, const Solution *, const std::vector<double> &)>;

  /** Solve at all frequencies of the model, in any order. Collective. */
  void
  sweep(Problem             &problem,
        const gosm::Options &options,
        const Delivery      &deliver);

  /**
   * Solve at those frequencies for which a reduced basis pays, and return the
   * numbers of the others. The problem must be a sum of terms. Collective.
   */
  std::vector<std::size_t>
  reduced_sweep(Problem             &problem,
                const gosm::Options &options,
                const Delivery      &deliver);
} // namespace acoustics

#endif
