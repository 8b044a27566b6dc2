#ifndef GOSM_STRATEGY_RESIDUAL_NORM_H
#define GOSM_STRATEGY_RESIDUAL_NORM_H

#include <splitting/split_system.h>

namespace gosm::internal
{
  /**
   * The norms by which a solve is judged.
   *
   * Rows whose diagonal lies orders of magnitude above all the others are
   * *penalised*: that is how some programs impose Dirichlet values. They can
   * make up all of ‖b‖, so that a tolerance relative to it is met while the
   * interior is still wrong. The weights W scale them down to the other rows.
   * Everything is collective.
   */
  class ResidualNorm
  {
  public:
    explicit ResidualNorm(const SplitSystem &system);

    bool
    has_penalty() const
    {
      return is_penalised_anywhere;
    }

    /** ‖W v‖ for each column. */
    std::vector<double>
    weighted(Vectors vectors) const;

    /** One Jacobi step on the penalised rows. Not collective. */
    void
    relax_penalised_rows(Vectors &x, const Vectors &residual) const;

    /** Clear what is only the rounding of a penalised b. Not collective. */
    void
    clear_noise(Vectors &residual, const Vectors &b) const;

    /** The vector |A| |x| for one column: its residual's noise, over ε. */
    Vectors
    noise(const Vectors &x, Index column) const;

  private:
    struct PenalisedRow
    {
      Index   row;
      Complex diagonal;
      double  weight;
    };

    const SplitSystem        &system;
    std::vector<PenalisedRow> penalised_rows;
    bool                      is_penalised_anywhere = false;
  };
} // namespace gosm::internal

#endif
