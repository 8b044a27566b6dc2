#ifndef GOSM_KRYLOV_METHOD_H
#define GOSM_KRYLOV_METHOD_H

#include <gosm/statistics.h>

#include <base/matrix.h>
#include <parallel/threads.h>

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

  /**
   * A x = b as an equation F q = y, with a preconditioner for F. The columns of
   * b have unit length, and ‖y - F q‖ estimates ‖b - A x‖. Everything is
   * collective.
   */
  class ReducedEquation
  {
  public:
    ReducedEquation()                        = default;
    ReducedEquation(const ReducedEquation &) = delete;
    ReducedEquation &
    operator=(const ReducedEquation &) = delete;
    virtual ~ReducedEquation()         = default;

    /** It may update the ghosts of @p b. */
    virtual void
    reduce(Vectors &y, Vectors &b) = 0;

    virtual void
    apply(Vectors &product, const Vectors &q) = 0;

    virtual void
    precondition(Vectors &q, const Vectors &y) = 0;

    virtual void
    expand(Vectors &x, const Vectors &q, const Vectors &b) = 0;

    /** Find q in a way of its own, if it has one. Otherwise GMRES does. */
    virtual bool
    solve_alone(Vectors & /*q*/,
                const Vectors & /*y*/,
                const StepMonitor & /*monitor*/)
    {
      return false;
    }

    /** How far rounding lets one solve of it reduce the residual. */
    double attainable_reduction = 1e-11;
    /** Whether its operators follow whatever may throw by an agree(). */
    bool         operators_agree = false;
    unsigned int thread_limit    = most_threads;
  };

  /** The equation of a method that is set up for the user's matrix, and has its
   * own factors. */
  class FactorizedMethod : public ReducedEquation
  {
  public:
    /** Follow an unsymmetric System that has just been transposed. */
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
