#ifndef GOSM_ENGINE_H
#define GOSM_ENGINE_H

#include <deal.II/lac/solver_control.h>

#include <gosm/statistics.h>

#include <decomposition/cell_forms.h>
#include <decomposition/communicator.h>

#include <memory>

namespace gosm::internal
{
  struct AssembledInput;
  struct ConstraintInput;
  struct RawMesh;
  struct VectorAccess;
  class ExclusiveSection;
  class SchwarzMethod;

  /** The user's problem, as the code that depends on `dim` hands it over. */
  struct ProblemInput
  {
    const Options         &options;
    RawMesh               &mesh;
    const ConstraintInput &constraints;
    /** Null if the system comes by cells. */
    const AssembledInput *assembled;
    CellForms            &forms;
    UserForms             user;
    /** The sign of the second equation in real cell matrices. */
    double                                       second_equation;
    std::function<void(const PhaseStatistics &)> on_phase;
  };

  /**
   * Everything behind Solver and Preconditioner that does not depend on the
   * dimension or on the types of matrix and vectors. Each public function is
   * one collective call that either completes or throws on all ranks.
   */
  class Engine
  {
  public:
    Engine();
    Engine(const Engine &) = delete;
    Engine &
    operator=(const Engine &) = delete;
    ~Engine();

    /** Run @p read_problem, which must call build(), on a copy of @p
     * communicator. */
    void
    initialize(MPI_Comm                                         communicator,
               const std::function<void(const Communicator &)> &read_problem);

    void
    build(const ProblemInput &input);

    void
    solve(const std::vector<VectorAccess> &solutions,
          const std::vector<VectorAccess> &rhs,
          dealii::SolverControl           &control);

    void
    precondition(const VectorAccess &dst,
                 const VectorAccess &src,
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
      return figures;
    }

    std::vector<unsigned int>
    subdomain_ids() const;

    /** Null after a direct solve's set-up. */
    SchwarzMethod *
    schwarz_method() const;

  private:
    struct State;

    void
    require_initialized() const;

    void
    require_all_ranks(const ExclusiveSection &section);

    /** Run @p work on the initialised state, exclusively and guarded. */
    void
    run(const std::function<void()> &work);

    void
    end_phase(Phase phase);

    void
    report_solve();

    std::unique_ptr<State> state;
    Statistics             figures;
  };
} // namespace gosm::internal

#endif
