#ifndef GOSM_STRATEGY_PROJECTION_H
#define GOSM_STRATEGY_PROJECTION_H

#include <splitting/split_system.h>

namespace gosm::internal
{
  /** Minimises the residual over the span of a basis V. Collective. */
  class Projection
  {
  public:
    /** The @p basis has the owned rows, and must outlive this object. */
    Projection(const SplitSystem &system, View<const Complex> basis);

    /** x += V c for the c that leaves the least of @p r, and r -= A V c. */
    void
    correct(View<Complex> x, View<Complex> r) const;

    /** The best solution for @p b in the span. */
    Vectors
    solve(const Vectors &b) const;

  private:
    const SplitSystem        &system;
    const View<const Complex> basis;
    /** A V, with the ghosts' rows unused. */
    Vectors images;
    /** The inverse of their Gram matrix; zero if that is singular. */
    Vectors inverse;
  };
} // namespace gosm::internal

#endif
