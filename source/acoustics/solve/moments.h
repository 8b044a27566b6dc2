#ifndef GOSM_ACOUSTICS_MOMENTS_H
#define GOSM_ACOUSTICS_MOMENTS_H

#include <acoustics/solve/projection.h>

namespace acoustics
{
  /**
   * Extends a basis by the derivatives of the solutions with respect to the
   * frequency. With ω = (1 + s) σ, the matrix is A₀ + s A₁ + s² A₂, and
   * Arnoldi's method on (u, w) ↦ (-A₀⁻¹ (A₁ u + A₂ w), u) spans these
   * derivatives stably. Both halves are kept as coordinates in the basis. It
   * needs exact factors of A₀, and materials that do not depend on the
   * frequency. Collective.
   */
  class Moments
  {
  public:
    /** Adds the solutions for the @p loads at σ = @p shift, where @p factors
     * were made. */
    Moments(Projection           &projection,
            const Preconditioner &factors,
            double                shift,
            const Loads          &loads,
            std::size_t           n_owned);

    /** Add the next derivative of each solution. */
    void
    advance();

  private:
    void
    add_state(const Matrix &upper, const Matrix &lower);

    Projection           &projection;
    const Preconditioner &factors;
    const double          shift;
    const std::size_t     n_owned;
    /** Orthonormal columns (u, w), and how many of them have been mapped. */
    Matrix      states;
    std::size_t n_mapped = 0;
  };
} // namespace acoustics

#endif
