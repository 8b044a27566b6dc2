#ifndef GOSM_ITERATIONS_CORRECTOR_H
#define GOSM_ITERATIONS_CORRECTOR_H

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
  class Corrector
  {
  public:
    Corrector()                  = default;
    Corrector(const Corrector &) = delete;
    Corrector &
    operator=(const Corrector &) = delete;
    virtual ~Corrector()         = default;

    /** Solve for a @p residual of unit columns, whose ghosts it may update. */
    virtual void
    correct(Block &correction, Block &residual, const StepMonitor &monitor) = 0;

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
