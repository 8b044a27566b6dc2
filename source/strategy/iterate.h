#ifndef GOSM_STRATEGY_ITERATE_H
#define GOSM_STRATEGY_ITERATE_H

#include <krylov/approximate_inverse.h>
#include <strategy/residual_norm.h>

namespace gosm::internal
{
  /** The largest of some norms, where NaN counts as the largest. */
  double
  largest(const std::vector<double> &values);

  /**
   * The iterate x of A x = b with its true residual in double precision, and
   * the best that each column has been. Everything is collective.
   */
  class Iterate
  {
  public:
    /**
     * Start from @p x, which is updated in place, and is always rounded to the
     * precision that the user's vector will store.
     */
    Iterate(const SplitSystem  &system,
            const ResidualNorm &residual_norm,
            Vectors            &x,
            const Vectors      &b,
            Precision           storage);

    /**
     * Where penalised rows make up ‖b‖, let norms() weigh the other rows so
     * that these gain the digits that @p tolerance asks of the whole.
     */
    void
    weigh_interior(double tolerance);

    /** x += A⁻¹ r by the @p inverse. If that is not finite, x stays: false. */
    bool
    correct(ApproximateInverse &inverse,
            const StepMonitor  &monitor,
            Start               start);

    /** Take those columns of the @p other iterate that are better. */
    void
    consider(const Vectors &other)
    {
      x = other;
      measure();
      restore_best();
    }

    /** Compute the residual and its norms. */
    void
    measure();

    /** Go back to each column's best; returns whether that changed any. */
    bool
    restore_best();

    /** What the columns are judged by: ‖r‖, or more after weigh_interior(). */
    const std::vector<double> &
    norms() const
    {
      return judged_norms;
    }

    double
    norm() const
    {
      return largest(judged_norms);
    }

    /** The largest ‖r‖. */
    double
    plain_norm() const
    {
      return largest_plain_norm;
    }

    const Communicator &
    communicator() const
    {
      return system.layout.communicator();
    }

    /** Whether the worst column's residual is mostly rounding error. */
    bool
    is_at_rounding_level() const;

  private:
    const SplitSystem  &system;
    const ResidualNorm &residual_norm;
    Vectors            &x;
    const Vectors      &b;
    const Precision     storage;

    Vectors             residual;
    Vectors             correction;
    Vectors             best;
    std::vector<double> judged_norms;
    std::vector<double> best_norms;
    /** What the residual's columns are divided by before a correction. */
    std::vector<double> lengths;
    /** The factor on each column's ‖W r‖; empty if W plays no part. */
    std::vector<double> interior_factors;
    double              largest_plain_norm = 0;
  };
} // namespace gosm::internal

#endif
