#ifndef GOSM_REFINEMENT_GMRES_DRIVER_H
#define GOSM_REFINEMENT_GMRES_DRIVER_H

#include <krylov/flexible_gmres.h>

namespace gosm::internal
{
  /** Solves the equation of any method, and keeps what GMRES learns of it. */
  class GmresDriver
  {
  public:
    GmresDriver(ReducedEquation        &equation,
                const Communicator     &comm,
                const IterationOptions &options,
                const MemoryBudget     &budget)
      : equation(equation)
      , gmres(comm, options, budget, equation.operators_agree)
    {}

    /** x ≈ A⁻¹ b, for a @p b of unit columns, whose ghosts it may update.
     * Collective. */
    void
    vmult(Vectors &x, Vectors &b, const StepMonitor &monitor, const Start start)
    {
      const ThreadLimit limit(equation.thread_limit);
      equation.reduce(y, b);
      if (!equation.solve_alone(q, y, monitor))
        gmres.solve(
          [&](Vectors &dst, const Vectors &src) { equation.apply(dst, src); },
          [&](Vectors &dst, const Vectors &src) {
            equation.precondition(dst, src);
          },
          q,
          y,
          monitor,
          start);
      equation.expand(x, q, b);
    }

    ReducedEquation &equation;
    FlexibleGmres    gmres;

  private:
    Vectors q;
    Vectors y;
  };
} // namespace gosm::internal

#endif
