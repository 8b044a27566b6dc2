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
    SolverCore(const SolverCore &) = delete;
    SolverCore &
    operator=(const SolverCore &) = delete;
    ~SolverCore();

    /** What solves will ask of their answers. */
    enum class Goal
    {
      tolerance,
      rounding_level
    };

    explicit SolverCore(Goal goal = Goal::tolerance);

    /**
     * The functions are run on a private copy of the @p communicator.
     * @p count_readings tells in how many ways the input may be meant, and
     * @p read_problem reads it in one of them. The first that holds is taken.
     */
    void
    initialize(
      MPI_Comm                                            communicator,
      const std::function<Options(const Communicator &)> &check_options,
      const std::function<std::size_t()>                 &count_readings,
      const std::function<UserProblem(const Communicator &, std::size_t)>
                                                         &read_problem,
      const std::function<void(const PhaseStatistics &)> &on_phase);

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

    /**
     * Run the user's @p work; if it throws on one rank, throw on all. Without a
     * mesh so far, these are the ranks of the @p communicator.
     */
    void
    run_on_all_ranks(MPI_Comm communicator, const std::function<void()> &work);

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
    set_up(UserProblem user);

    void
    end_phase(Phase phase);

    /** The most right-hand sides, of @p n, whose Krylov bases fit at once. */
    Index
    batch_size(Index n) const;

    void
    report_solve();

    const Goal             goal;
    std::unique_ptr<State> state;
    Statistics             latest;
    /** Whether initialize() has been in this step of a sweep, and whether other
     * ranks have since stayed away. */
    bool has_been_called = false;
    bool has_lost_ranks  = false;
  };
} // namespace gosm::internal

#endif
