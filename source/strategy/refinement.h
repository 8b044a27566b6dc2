#ifndef GOSM_STRATEGY_REFINEMENT_H
#define GOSM_STRATEGY_REFINEMENT_H

#include <deal.II/lac/solver_control.h>

#include <krylov/approximate_inverse.h>
#include <splitting/split_system.h>

namespace gosm::internal
{
  /**
   * Iterative refinement: x += correct(b - A x), with the residual in double
   * precision. Only that residual can declare success, so neither
   * single-precision factors, nor a truncated exchange, nor a wrong wavenumber
   * can falsify the answer. Everything is collective.
   */
  class Refinement
  {
  public:
    Refinement(const SplitSystem &system, ApproximateInverse &inverse)
      : system(system)
      , comm(system.layout.communicator())
      , inverse(inverse)
    {}

    enum class Outcome
    {
      converged,
      out_of_steps,
      at_rounding_level,
      stagnated
    };

    /** Improve @p x until the control is content, or nothing helps. */
    Outcome
    solve(Vectors &x, const Vectors &b, dealii::SolverControl &control);

    /** x ≈ A⁻¹ b, by one cycle with the given limits. */
    void
    apply(Vectors       &x,
          const Vectors &b,
          double         reduction,
          unsigned int   max_steps);

    unsigned int        n_steps  = 0;
    unsigned int        n_cycles = 0;
    std::vector<double> history;

  private:
    using State = dealii::SolverControl::State;

    /** Recompute the residual and its norms; returns the largest. */
    double
    measure(Vectors &x, const Vectors &b);

    /** The control's verdict, the same on all ranks. */
    State
    consult(dealii::SolverControl &control, double value);

    /** Add the correction for the residual; false if it was not finite. */
    bool
    correct(Vectors &x, const StepMonitor &monitor);

    /**
     * One correction, to the target or as far as the precision carries. Returns
     * whether the estimate got there.
     */
    bool
    run_cycle(Vectors &x, dealii::SolverControl &control, double target);

    const SplitSystem  &system;
    const Communicator &comm;
    ApproximateInverse &inverse;
    Vectors             residual;
    Vectors             correction;
    std::vector<double> norms;
    /** The last estimate of the largest norm, and the true norm's ratio to it.
     */
    double estimate    = 0;
    double calibration = 1.2;
  };
} // namespace gosm::internal

#endif
