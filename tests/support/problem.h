#ifndef GOSM_TESTS_SUPPORT_PROBLEM_H
#define GOSM_TESTS_SUPPORT_PROBLEM_H

#include <gosm/solver.h>

#include <benchmark/problems/discretization.h>
#include <support/experiment.h>

namespace tests
{
  /**
   * All that a user's program holds when it calls its solver, for tests that
   * make the calls themselves. `Number` is double for the real forms.
   */
  template <int dim, typename Number = Complex>
  struct Problem : Discretization<dim>, LinearSystem<Number>
  {
    using typename Discretization<dim>::Cell;

    explicit Problem(const Model   &model,
                     const MPI_Comm communicator = MPI_COMM_WORLD)
      : Discretization<dim>(model, communicator)
    {
      assemble();
    }

    /** Start again after a change to the model or the mesh. */
    void
    assemble()
    {
      this->discretize();
      this->reinit(this->model, this->contributions);
    }

    /** The callable that Solver::initialize() takes in place of a matrix. */
    auto
    cell_matrices() const
    {
      return [this](const Cell &cell, dealii::FullMatrix<Number> &result) {
        const auto &stored =
          this->contributions.cells[cell->active_cell_index()].matrix;
        // Adding, as assembly loops do, relies on a sized and zeroed matrix.
        for (unsigned int i = 0; i < stored.m(); ++i)
          for (unsigned int j = 0; j < stored.n(); ++j)
            result(i, j) += narrow<Number>(stored(i, j));
      };
    }

    dealii::SolverControl
    control(const unsigned int max_steps = 500) const
    {
      return dealii::SolverControl(max_steps,
                                   usual_tolerance * this->rhs.l2_norm());
    }

    void
    initialize(gosm::SchwarzBase<dim> &solver) const
    {
      solver.initialize(this->dof_handler, this->constraints, this->matrix);
    }

    /** The verdict on a solve to 1e-8 relative to @p b. Collective. */
    void
    check_solution(const std::string            &name,
                   const dealii::Vector<Number> &x,
                   const dealii::Vector<Number> &b) const
    {
      const double relative = this->residual(x, b) / b.l2_norm();
      const double distance = this->error(x, b);
      check(name + " agrees with UMFPACK",
            meets(relative, usual_tolerance) && distance <= error_bound,
            text("residual ", relative, ", error ", distance));
    }

    /** Solve from the usual guess, and print the verdict. */
    void
    check_solve(const std::string &name, gosm::Solver<dim> &solver) const
    {
      dealii::Vector<Number> x = this->guess;
      solver.solve(x, this->rhs);
      this->check_solution(name, x, this->rhs);
    }
  };

  /** As solve() of experiment.h, for a problem that is assembled already. */
  template <int dim, typename Number>
  Outcome
  solve(const Problem<dim, Number> &problem, const Settings &settings);
} // namespace tests

#endif
