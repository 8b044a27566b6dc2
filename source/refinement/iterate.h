#ifndef GOSM_REFINEMENT_ITERATE_H
#define GOSM_REFINEMENT_ITERATE_H

#include <refinement/gmres_driver.h>
#include <refinement/judge.h>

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
    Iterate(const System  &system,
            const Balance &balance,
            Vectors       &x,
            const Vectors &b,
            Precision      storage);

    /** From now on a Judge assesses the residuals. */
    void
    aim_at(const Accuracy &accuracy);

    /** What a correction is made for. */
    enum class Aim
    {
      errors,
      rounding_errors_too
    };

    /** x += A⁻¹ r by the @p driver. If that is not finite, x stays: false. */
    bool
    correct(GmresDriver       &driver,
            const StepMonitor &monitor,
            Start              start,
            Aim                aim = Aim::errors);

    /** The largest ratio of the last correction to x, in balanced units. */
    double
    last_change() const;

    /** Take those columns of the @p other iterate that are better. */
    void
    consider(const Vectors &other)
    {
      x = other;
      measure();
      restore_best();
    }

    /** Compute the residual, and assess it. */
    void
    measure();

    /** Go back to each column's best; returns whether that changed any. */
    bool
    restore_best();

    /** For each column, the factor by which its residual still has to fall. Not
     * collective, like the next three. */
    std::vector<double>
    shortfalls() const;

    bool
    is_right() const
    {
      return largest(shortfalls()) <= 1;
    }

    /** The largest value of any column. */
    double
    worst(double Assessment::*value) const;

    /** The largest balanced norm of the columns that are not right yet. */
    double
    size() const;

    /** Whether all that is left of the residual is near its rounding errors. */
    bool
    is_near_rounding() const;

    const Communicator &
    communicator() const
    {
      return system.layout.communicator();
    }

  private:
    void
    compute_residual();

    const System   &system;
    const Balance  &balance;
    Vectors        &x;
    const Vectors  &b;
    const Precision storage;

    std::optional<Judge>    judge;
    Vectors                 residual;
    Vectors                 correction;
    Vectors                 best;
    std::vector<Assessment> latest;
    std::vector<Assessment> of_best;
  };
} // namespace gosm::internal

#endif
