#ifndef GOSM_KRYLOV_APPROXIMATE_INVERSE_H
#define GOSM_KRYLOV_APPROXIMATE_INVERSE_H

#include <gosm/statistics.h>

#include <base/matrix.h>

#include <functional>

namespace gosm::internal
{
  /**
   * Called after each outer step with each column's estimate of its relative
   * residual; returns whether to go on. Collective, and ends with an agree().
   */
  using StepMonitor = std::function<bool(const std::vector<double> &estimates)>;

  /** An approximate inverse of the user's matrix. Everything is collective. */
  class ApproximateInverse
  {
  public:
    ApproximateInverse()                           = default;
    ApproximateInverse(const ApproximateInverse &) = delete;
    ApproximateInverse &
    operator=(const ApproximateInverse &) = delete;
    virtual ~ApproximateInverse()         = default;

    /** Solve for a @p residual of unit columns, whose ghosts it may update. */
    virtual void
    correct(Vectors           &correction,
            Vectors           &residual,
            const StepMonitor &monitor) = 0;

    virtual Precision
    precision() const = 0;

    /** Factorise again in double precision; false if that is no option. */
    virtual bool
    raise_precision() = 0;

    /** Fill in the figures that the method knows. */
    virtual void
    report(Statistics &statistics) = 0;
  };
} // namespace gosm::internal

#endif
