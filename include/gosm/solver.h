#ifndef GOSM_SOLVER_H
#define GOSM_SOLVER_H

#include <deal.II/lac/solver_control.h>

#include <gosm/schwarz_base.h>

#include <functional>
#include <vector>

namespace gosm
{
  /**
   * Solves a time-harmonic wave system A x = b on a mesh of `dim` 2 or 3, by
   * the generalized optimized Schwarz method or whichever other is forecast to
   * be faster.
   *
   * @code
   * typename gosm::Solver<dim>::AdditionalData data;
   * data.wavenumber = k;
   *
   * SolverControl     control(500, 1e-8 * rhs.l2_norm());
   * gosm::Solver<dim> solver(control, data);
   * solver.initialize(dof_handler, constraints, system_matrix);
   * solver.solve(solution, rhs);
   * constraints.distribute(solution);
   * @endcode
   *
   * The SolverControl sees the Euclidean norm of b - A x. Values on the way
   * may be estimates; success is declared on the true residual only, which must
   * have gained as many digits in units that no scaling of the system changes.
   */
  template <int dim>
  class Solver : public SchwarzBase<dim>
  {
  public:
    /** The options, none of which has to be set. */
    using AdditionalData = gosm::AdditionalData<dim>;

    /** The @p control must outlive the solver. */
    Solver(dealii::SolverControl &control, const AdditionalData &data);

    /** With the default options. */
    explicit Solver(dealii::SolverControl &control);

    /**
     * Solve for @p rhs, with @p solution as the initial guess. Collective.
     *
     * The vectors are complex if the system was, and real in the real form. A
     * real matrix that is solved as it is takes either.
     * Distributed vectors must own the DoFHandler's locally owned indices. A
     * serial vector on a parallel triangulation is a full copy on every rank.
     *
     * Throws NoConvergence, a `SolverControl::NoConvergence`, and leaves the
     * best iterate in @p solution, if the control gives up or the residual
     * stagnates. After any other exception @p solution is unchanged. See also
     * Options::accept_rounding_level.
     *
     * With a @p transposition it solves the adjoint system, on the same
     * factors.
     */
    template <typename VectorType>
    void
    solve(VectorType         &solution,
          const VectorType   &rhs,
          const Transposition transposition = Transposition::none)
    {
      solve_all({internal::for_writing(solution)},
                {internal::for_reading(rhs)},
                transposition);
    }

    /**
     * Solve for several right-hand sides at once, which is faster than one by
     * one. The control sees the largest residual, so all meet its tolerance.
     * They are solved in batches, and an exception leaves the earlier ones
     * solved.
     */
    template <typename VectorType>
    void
    solve(std::vector<VectorType>       &solutions,
          const std::vector<VectorType> &rhs,
          const Transposition            transposition = Transposition::none)
    {
      std::vector<internal::VectorAccess> x;
      std::vector<internal::VectorAccess> b;
      x.reserve(solutions.size());
      b.reserve(rhs.size());
      for (VectorType &vector : solutions)
        x.push_back(internal::for_writing(vector));
      for (const VectorType &vector : rhs)
        b.push_back(internal::for_reading(vector));
      solve_all(x, b, transposition);
    }

    /**
     * Run a sweep in the order in which it needs the fewest factorisations,
     * with SweepOptions::reuse_solutions turned on. Collective.
     *
     * For each of the @p wavenumbers it calls set_wavenumber(), and then
     * @p solve_at with that wavenumber's index. This function of yours
     * assembles, calls initialize() and solve(), and stores what it needs.
     * If it throws on one rank, all ranks throw. Before the first initialize(),
     * gosm takes the mesh to be on the @p communicator.
     */
    void
    sweep(const std::vector<double>              &wavenumbers,
          const std::function<void(std::size_t)> &solve_at,
          MPI_Comm communicator = MPI_COMM_WORLD);

    /**
     * Study Richardson's iteration on a system whose solution @p exact is
     * known: run it from zero with the given @p exchange, and return the
     * relative error of the traces in the T⁻¹ norm at step 0, 1, ... The
     * control sees that error and decides when to stop; giving up is no
     * failure here. Needs OuterIteration::richardson. Collective.
     */
    template <typename VectorType>
    std::vector<double>
    trace_errors(const VectorType      &exact,
                 const VectorType      &rhs,
                 const ExchangeOptions &exchange)
    {
      return study(
        internal::for_reading(exact), internal::for_reading(rhs), exchange);
    }

  private:
    void
    solve_all(const std::vector<internal::VectorAccess> &solutions,
              const std::vector<internal::VectorAccess> &rhs,
              Transposition                              transposition);

    std::vector<double>
    study(const internal::VectorAccess &exact,
          const internal::VectorAccess &rhs,
          const ExchangeOptions        &exchange);

    dealii::SolverControl &solver_control;
  };
} // namespace gosm

#endif
