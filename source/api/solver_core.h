#ifndef GOSM_API_SOLVER_CORE_H
#define GOSM_API_SOLVER_CORE_H

#include <deal.II/lac/solver_control.h>

#include <gosm/statistics.h>


#include <parallel/communicator.h>

#include <memory>

namespace gosm::internal
{
  struct UserProblem;
  struct VectorAccess;
  class CollectiveCall;
  class SchwarzMethod;

  /**
   * Everything behind Solver and Preconditioner that does not depend on the
   * dimension or on the types of matrix and vectors. Each public function is
   * one collective call that either completes or throws on all ranks.
   */
  class SolverCore
  {
  public:
    SolverCore();
    SolverCore(const SolverCore &) = delete;
    SolverCore &
    operator=(const SolverCore &) = delete;
    ~SolverCore();

    /** Both functions are run on a private copy of the @p communicator. */
    void
    initialize(
      MPI_Comm                                                communicator,
      const std::function<Options(const Communicator &)>     &check_options,
      const std::function<UserProblem(const Communicator &)> &read_problem,
      const std::function<void(const PhaseStatistics &)>     &on_phase);

    void
    solve(const std::vector<VectorAccess> &solutions,
          const std::vector<VectorAccess> &rhs,
          Transposition                    transposition,
          dealii::SolverControl           &control);

    void
    precondition(const VectorAccess &dst,
                 const VectorAccess &src,
                 Transposition       transposition,
                 double              reduction,
                 unsigned int        max_steps);

    std::vector<double>
    study(const VectorAccess    &exact,
          const VectorAccess    &rhs,
          const ExchangeOptions &options,
          dealii::SolverControl &control);

    /** Not collective, like the next two. */
    const Statistics &
    statistics() const
    {
      return latest;
    }

    std::vector<unsigned int>
    subdomain_ids() const;

    /** Null if another method is set up.  */
    SchwarzMethod *
    schwarz_method() const;

  private:
    struct State;

    void
    require_initialized() const;

    void
    require_all_ranks(const CollectiveCall &call);

    /** Run @p work on the initialised state, collectively and guarded. */
    void
    run(Transposition transposition, const std::function<void()> &work);

    void
    end_phase(Phase phase);

    /** The most right-hand sides, of @p n, whose Krylov bases fit at once. */
    Index
    batch_size(Index n) const;

    void
    report_solve();

    std::unique_ptr<State> state;
    Statistics             latest;
  };
} // namespace gosm::internal

#endif
