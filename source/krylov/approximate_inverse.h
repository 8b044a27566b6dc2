#ifndef GOSM_KRYLOV_APPROXIMATE_INVERSE_H
#define GOSM_KRYLOV_APPROXIMATE_INVERSE_H

#include <gosm/statistics.h>

#include <base/matrix.h>

#include <functional>

namespace gosm::internal
{
  /**
   * Called after each outer step with each column's estimate of its relative
   * residual; returns whether to go on. Collective, and ends with a reduction.
   */
  using StepMonitor = std::function<bool(const std::vector<double> &estimates)>;

  /** Whether an iteration keeps the directions that the last one has found. */
  enum class Start
  {
    afresh,
    /** For what the last one has left of the same right-hand sides. */
    deflated
  };

  /** What corrects an iterate. Everything is collective. */
  class ApproximateInverse
  {
  public:
    ApproximateInverse()                           = default;
    ApproximateInverse(const ApproximateInverse &) = delete;
    ApproximateInverse &
    operator=(const ApproximateInverse &) = delete;
    virtual ~ApproximateInverse()         = default;

    /** dst ≈ A⁻¹ src, for a @p src of unit columns, whose ghosts it may update.
     */
    virtual void
    vmult(Vectors           &dst,
          Vectors           &src,
          const StepMonitor &monitor,
          Start              start) = 0;

    /** How far rounding lets one vmult() reduce the residual. */
    virtual double
    attainable_reduction() const = 0;
  };

  /** A method that is set up for the user's matrix, and has its own factors. */
  class FactorizedMethod : public ApproximateInverse
  {
  public:
    /** Follow an unsymmetric SplitSystem that has just been transposed. */
    virtual void
    transpose() = 0;

    /** The bytes of this rank's factors. Not collective. */
    virtual std::size_t
    factor_bytes() const = 0;

    /** Fill in what the method knows, and add its inner steps since the last
     * call. */
    virtual void
    report(Statistics &statistics) = 0;
  };
} // namespace gosm::internal

#endif
